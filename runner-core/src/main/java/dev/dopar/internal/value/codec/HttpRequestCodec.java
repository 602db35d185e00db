package dev.dopar.internal.value.codec;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Copies an {@link HttpRequest} with its body. This class is loaded only when a request is met. */
final class HttpRequestCodec extends Codec {
    private static final long BODY_SECONDS = 10;

    @Override
    public void encode(Encoder to, Object value) throws IOException {
        HttpRequest request = (HttpRequest) value;
        List<String> headers = new ArrayList<>();
        request.headers()
                .map()
                .forEach((name, values) -> values.forEach(one -> Collections.addAll(headers, name, one)));
        HttpRequest.BodyPublisher body = request.bodyPublisher().orElse(null);
        writeParts(
                to,
                value,
                request.uri(),
                request.method(),
                headers.toArray(new String[0]),
                request.timeout().orElse(null),
                request.version().orElse(null),
                request.expectContinue(),
                body == null ? null : bytesOf(body, to.out()));
    }

    @Override
    public Object decode(Decoder from, Class<?> type) {
        Object[] parts = readParts(from, HttpRequest.class);
        HttpRequest.Builder builder = HttpRequest.newBuilder((URI) parts[0]).expectContinue((Boolean) parts[5]);
        if (parts[6] instanceof byte[] body) {
            builder.method((String) parts[1], HttpRequest.BodyPublishers.ofByteArray(body));
        } else if (parts[1].equals("DELETE")) {
            builder.DELETE();
        } else if (!parts[1].equals("GET")) {
            builder.method((String) parts[1], HttpRequest.BodyPublishers.noBody());
        }
        if (((String[]) parts[2]).length > 0) {
            builder.headers((String[]) parts[2]);
        }
        if (parts[3] instanceof Duration timeout) {
            builder.timeout(timeout);
        }
        if (parts[4] instanceof HttpClient.Version version) {
            builder.version(version);
        }
        return builder.build();
    }

    /** Reads the body. One of unknown length is refused, since it comes from a stream that reading would consume. */
    private static byte[] bytesOf(HttpRequest.BodyPublisher body, ByteOutput out) throws IOException {
        if (body.contentLength() < 0) {
            throw UnsendableException.unreadable(
                            "has a body that is read from a stream",
                            "Give it a string, bytes or a file, or build the request in the task.")
                    .about("This HttpRequest");
        }
        out.expect(body.contentLength());
        HttpResponse.BodySubscriber<byte[]> bytes = HttpResponse.BodySubscribers.ofByteArray();
        body.subscribe(new Flow.Subscriber<ByteBuffer>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                bytes.onSubscribe(subscription);
            }

            @Override
            public void onNext(ByteBuffer item) {
                bytes.onNext(List.of(item));
            }

            @Override
            public void onError(Throwable error) {
                bytes.onError(error);
            }

            @Override
            public void onComplete() {
                bytes.onComplete();
            }
        });
        try {
            return bytes.getBody().toCompletableFuture().get(BODY_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("its body was not read", e);
        } catch (ExecutionException | TimeoutException e) {
            throw new IOException("its body was not read", e);
        }
    }
}
