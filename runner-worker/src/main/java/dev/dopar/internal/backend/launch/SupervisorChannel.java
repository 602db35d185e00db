package dev.dopar.internal.backend.launch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.util.AwakeClock;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A connection between a standing cluster's supervisor and a worker, a program or the command. Each message is a line
 * of percent-encoded words. The format is meant never to change, so that any version of dopar can ask any cluster for
 * its status or tell it to stop. One thread may read while others send.
 */
public final class SupervisorChannel implements Closeable {
    private static final int LONGEST_LINE = 1 << 16;
    private static final long PAUSE_MILLIS = 500;

    private final SocketChannel channel;
    private final ByteBuffer incoming = ByteBuffer.allocate(LONGEST_LINE);
    private final Selector readable = Selector.open();
    private final Object sending = new Object();

    /** Makes the channel non-blocking, because an interrupt would close a blocking one. */
    public SupervisorChannel(SocketChannel channel) throws IOException {
        this.channel = channel;
        channel.configureBlocking(false).register(readable, SelectionKey.OP_READ);
    }

    public static SupervisorChannel connect(Path socket) throws IOException {
        return new SupervisorChannel(SocketChannel.open(UnixDomainSocketAddress.of(socket)));
    }

    public void register(Selector selector) throws IOException {
        channel.register(selector, SelectionKey.OP_READ);
    }

    /** Sends one line. Lines are short and few, so a full socket means that the peer is not reading, and throws. */
    public void send(Object... words) throws IOException {
        StringJoiner line = new StringJoiner(" ", "", "\n");
        for (Object word : words) {
            line.add(URLEncoder.encode(word.toString(), UTF_8));
        }
        ByteBuffer bytes = ByteBuffer.wrap(line.toString().getBytes(UTF_8));
        synchronized (sending) {
            channel.write(bytes);
        }
        if (bytes.hasRemaining()) {
            throw new IOException("The other end is not reading");
        }
    }

    /** Returns the next line, or null if none has arrived. Throws {@link EOFException} at the end. */
    public @Nullable List<String> poll() throws IOException {
        while (true) {
            for (int i = 0; i < incoming.position(); i++) {
                if (incoming.get(i) == '\n') {
                    String line = new String(incoming.array(), 0, i, UTF_8);
                    incoming.flip().position(i + 1).compact();
                    return decode(line);
                }
            }
            int count = incoming.hasRemaining() ? channel.read(incoming) : -1;
            if (count < 0) {
                throw new EOFException();
            } else if (count == 0) {
                return null;
            }
        }
    }

    /** Waits for the next line; {@code millis} is 0 for no limit. */
    public List<String> read(long millis) throws IOException {
        AwakeClock clock = new AwakeClock(2 * PAUSE_MILLIS);
        try {
            for (List<String> line = poll(); ; line = poll()) {
                long left = millis - TimeUnit.NANOSECONDS.toMillis(clock.nanos());
                if (line != null) {
                    return line;
                } else if (millis > 0 && left <= 0) {
                    throw new SocketTimeoutException();
                } else if (Thread.currentThread().isInterrupted()) {
                    throw new InterruptedIOException();
                }
                readable.select(millis == 0 ? 0 : Math.min(left, PAUSE_MILLIS));
                readable.selectedKeys().clear();
            }
        } catch (ClosedSelectorException e) {
            throw new EOFException();
        }
    }

    @Override
    public void close() {
        try (readable) {
            channel.close();
        } catch (IOException e) {
            // The channel is of no more use either way.
        }
    }

    private static List<String> decode(String line) throws ProtocolException {
        List<String> words = new ArrayList<>();
        try {
            for (String word : line.split(" ", -1)) {
                words.add(URLDecoder.decode(word, UTF_8));
            }
        } catch (IllegalArgumentException e) {
            throw new ProtocolException("Not a line of words");
        }
        return words;
    }
}
