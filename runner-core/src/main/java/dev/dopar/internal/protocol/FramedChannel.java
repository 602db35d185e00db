package dev.dopar.internal.protocol;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.graph.Blob;
import java.io.EOFException;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Sends and receives messages on a socket. Each frame is two lengths, a header and a body. The socket is non-blocking
 * even on a worker, because an interrupt closes a blocking channel, and tasks get interrupted. One thread may read
 * while another writes.
 */
public final class FramedChannel {
    private static final int LENGTHS = 2 * Integer.BYTES;
    private static final int MAX_HEADER = 1 << 28;

    private final SocketChannel channel;
    private final Map<Long, Blob> blobs;

    private final ByteBuffer outgoing;
    private final ByteOutput headerOut = new ByteOutput();
    private final Deque<ByteBuffer> backlog = new ArrayDeque<>();

    private final ByteBuffer incoming;
    private final Input headerIn = new Input();
    private byte @Nullable [] header;
    private byte[] body = Message.NO_BODY;
    private int filled;

    public FramedChannel(SocketChannel channel, Map<Long, Blob> blobs, int bufferBytes) {
        this.channel = channel;
        this.blobs = blobs;
        this.outgoing = ByteBuffer.allocateDirect(bufferBytes);
        this.incoming = ByteBuffer.allocateDirect(bufferBytes).flip();
    }

    public SocketChannel channel() {
        return channel;
    }

    /** Queues a message. One {@link #flush} may write many. */
    public void send(Message message) {
        headerOut.clear();
        headerOut.writeLong(0);
        MessageCodec.write(headerOut, message);
        byte[] payload = message.body();
        int length = headerOut.position();
        headerOut.setPosition(0);
        headerOut.writeInt(Integer.reverseBytes(length - LENGTHS));
        headerOut.writeInt(Integer.reverseBytes(payload.length));
        if (backlog.isEmpty() && outgoing.remaining() >= (long) length + payload.length) {
            outgoing.put(headerOut.getBuffer(), 0, length).put(payload);
        } else {
            backlog.add(ByteBuffer.wrap(Arrays.copyOf(headerOut.getBuffer(), length)));
            backlog.add(ByteBuffer.wrap(payload));
        }
    }

    /** Writes as much as the socket accepts without blocking, and returns whether everything was written. */
    public boolean flush() throws IOException {
        while (outgoing.position() > 0 || !backlog.isEmpty()) {
            while (outgoing.hasRemaining() && !backlog.isEmpty()) {
                ByteBuffer next = backlog.getFirst();
                int count = Math.min(outgoing.remaining(), next.remaining());
                outgoing.put(next.slice(next.position(), count));
                if (!next.position(next.position() + count).hasRemaining()) {
                    backlog.removeFirst();
                }
            }
            channel.write(outgoing.flip());
            boolean socketIsFull = outgoing.hasRemaining();
            outgoing.compact();
            if (socketIsFull) {
                return false;
            }
        }
        return true;
    }

    /** Reads what the socket has without blocking, and returns whether there was anything. */
    public boolean fill() throws IOException {
        int count = channel.read(incoming.compact());
        incoming.flip();
        if (count < 0) {
            throw new EOFException();
        }
        return count > 0;
    }

    /** Returns the next complete message among the bytes read so far, or null if there is none yet. */
    public @Nullable Message next() throws IOException {
        if (header == null) {
            if (incoming.remaining() < LENGTHS) {
                return null;
            }
            int headerLength = incoming.getInt();
            int bodyLength = incoming.getInt();
            if (headerLength <= 0 || headerLength > MAX_HEADER || bodyLength < 0) {
                throw new ProtocolException("Not a frame");
            }
            header = new byte[headerLength];
            body = bodyLength == 0 ? Message.NO_BODY : new byte[bodyLength];
            filled = 0;
        }
        if (!take(header, 0) || !take(body, header.length)) {
            return null;
        }
        headerIn.setBuffer(header);
        byte[] complete = body;
        header = null;
        body = Message.NO_BODY;
        try {
            return MessageCodec.read(headerIn, complete, blobs);
        } catch (RuntimeException e) {
            throw new IOException("Not a message", e);
        }
    }

    private boolean take(byte[] part, int offsetInFrame) {
        int done = filled - offsetInFrame;
        if (done < part.length) {
            int count = Math.min(part.length - done, incoming.remaining());
            incoming.get(part, done, count);
            filled += count;
        }
        return filled - offsetInFrame >= part.length;
    }
}
