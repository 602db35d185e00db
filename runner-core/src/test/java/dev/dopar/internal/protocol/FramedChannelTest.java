package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.esotericsoftware.kryo.io.Output;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FramedChannelTest {
    private SocketChannel near;
    private SocketChannel far;
    private Selector readable;

    @BeforeEach
    void connect() throws IOException {
        try (ServerSocketChannel server = ServerSocketChannel.open()) {
            server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            near = SocketChannel.open(server.getLocalAddress());
            far = server.accept();
        }
        near.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
        readable = Selector.open();
        far.configureBlocking(false).register(readable, SelectionKey.OP_READ);
    }

    @AfterEach
    void disconnect() throws IOException {
        readable.close();
        near.close();
        far.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 9, 61, 1 << 16})
    void everyMessageArrivesInOrderWhateverTheBuffers(int bufferBytes) throws IOException {
        FramedChannel sender = new FramedChannel(near, Map.of(), bufferBytes);
        List<Message> messages = MessageSamples.all();
        messages.forEach(sender::send);
        assertThat(receive(sender, receiver(bufferBytes), messages.size()))
                .map(MessageSamples::contentOf)
                .isEqualTo(messages.stream().map(MessageSamples::contentOf).toList());
    }

    @Test
    void aFrameIsTwoBigEndianLengthsAHeaderAndABody() throws IOException {
        Message message = new Command.Answer(7, new byte[] {1, 2, 3});
        FramedChannel sender = new FramedChannel(near, Map.of(), 64);
        sender.send(message);
        assertThat(sender.flush()).isTrue();
        near.close();
        readable.close();
        far.configureBlocking(true);
        assertThat(far.socket().getInputStream().readAllBytes()).isEqualTo(frameOf(message));
    }

    @Test
    void aMessageThatComesByteByByteIsGivenOnlyWithItsLastByte() throws IOException {
        FramedChannel receiver = receiver(64);
        for (Message message : List.of(MessageSamples.results(true), new Command.Quit(), MessageSamples.failed())) {
            for (byte next : frameOf(message)) {
                assertThat(receiver.next()).isNull();
                deliver(receiver, new byte[] {next});
            }
            assertThat(MessageSamples.contentOf(receiver.next())).isEqualTo(MessageSamples.contentOf(message));
        }
    }

    @Test
    void aFullSocketHoldsBackTheRestAndLaterMessagesDoNotOvertakeIt() throws IOException {
        near.setOption(StandardSocketOptions.SO_SNDBUF, 1 << 16);
        byte[] large = new byte[8 << 20];
        new Random(1).nextBytes(large);
        FramedChannel sender = new FramedChannel(near, Map.of(), 1 << 16);
        sender.send(new Command.Credit(1));
        sender.send(new Command.Answer(2, large));
        sender.send(new Command.Credit(3));
        assertThat(sender.flush()).isFalse();
        sender.send(new Command.Credit(4));

        List<Message> received = receive(sender, receiver(1 << 16), 4);
        assertThat(Arrays.mismatch(received.remove(1).body(), large)).isEqualTo(-1);
        assertThat(received).containsExactly(new Command.Credit(1), new Command.Credit(3), new Command.Credit(4));
        assertThat(sender.flush()).isTrue();
    }

    @Test
    void nothingLeavesBeforeAFlush() throws IOException {
        FramedChannel sender = new FramedChannel(near, Map.of(), 64);
        FramedChannel receiver = receiver(64);
        sender.send(new Command.Quit());
        assertThat(receiver.fill()).isFalse();
        assertThat(receiver.next()).isNull();
        assertThat(receive(sender, receiver, 1)).containsExactly(new Command.Quit());
    }

    @Test
    void anInterruptedThreadCanStillSendAndReceive() throws IOException {
        FramedChannel sender = new FramedChannel(near, Map.of(), 64);
        Thread.currentThread().interrupt();
        try {
            sender.send(new Command.Quit());
            assertThat(receive(sender, receiver(64), 1)).containsExactly(new Command.Quit());
            assertThat(sender.channel().isOpen()).isTrue();
        } finally {
            Thread.interrupted();
        }
    }

    @Test
    void whatWasReadBeforeTheEndIsKeptButForHalfAFrame() throws IOException {
        FramedChannel receiver = receiver(64);
        deliver(receiver, frameOf(new Command.Credit(5)));
        deliver(receiver, Arrays.copyOf(frameOf(new Command.Credit(6)), 9));
        near.close();
        assertThatThrownBy(() -> awaitBytes(receiver)).isInstanceOf(EOFException.class);
        assertThat(receiver.next()).isEqualTo(new Command.Credit(5));
        assertThat(receiver.next()).isNull();
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "-1, 0", "268435457, 0", "1, -1"})
    void impossibleLengthsAreRefused(int header, int body) throws IOException {
        FramedChannel receiver = receiver(64);
        deliver(receiver, ByteBuffer.allocate(8).putInt(header).putInt(body).array());
        assertThatThrownBy(receiver::next).isInstanceOf(ProtocolException.class).hasMessage("Not a frame");
    }

    @Test
    void aFrameThatHoldsNoMessageIsAnIoError() throws IOException {
        FramedChannel receiver = receiver(64);
        deliver(
                receiver,
                ByteBuffer.allocate(9).putInt(1).putInt(0).put((byte) 5).array());
        assertThatThrownBy(receiver::next).isInstanceOf(IOException.class).hasMessage("Not a message");
    }

    private FramedChannel receiver(int bufferBytes) {
        return new FramedChannel(far, MessageSamples.BLOBS, bufferBytes);
    }

    private List<Message> receive(FramedChannel sender, FramedChannel receiver, int count) throws IOException {
        List<Message> received = new ArrayList<>();
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
        while (received.size() < count) {
            assertThat(deadline - System.nanoTime())
                    .as("time left for message %d", received.size())
                    .isPositive();
            sender.flush();
            if (!receiver.fill()) {
                readable.select(key -> {}, 10);
            }
            for (Message message = receiver.next(); message != null; message = receiver.next()) {
                received.add(message);
            }
        }
        return received;
    }

    private void deliver(FramedChannel receiver, byte[] bytes) throws IOException {
        assertThat(near.write(ByteBuffer.wrap(bytes))).isEqualTo(bytes.length);
        awaitBytes(receiver);
    }

    private void awaitBytes(FramedChannel receiver) throws IOException {
        assertThat(readable.select(key -> {}, 30_000)).isEqualTo(1);
        assertThat(receiver.fill()).isTrue();
    }

    private static byte[] frameOf(Message message) {
        Output header = new Output(64, -1);
        MessageCodec.write(header, message);
        byte[] body = message.body();
        return ByteBuffer.allocate(8 + header.position() + body.length)
                .putInt(header.position())
                .putInt(body.length)
                .put(header.toBytes())
                .put(body)
                .array();
    }
}
