package dev.dopar.internal.pool;

import dev.dopar.internal.wire.Handshake;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Future;

/** Accepts connections, and drops each that does not open with a valid {@link Handshake} in time. */
final class Doorway {
    private static final long HANDSHAKE_MILLIS = 30_000;

    interface Greeter {
        /** Returns whether the connection is wanted. */
        boolean greet(Handshake handshake, SocketChannel channel, EventLoop.Watch watch);
    }

    private final EventLoop loop;
    private final ServerSocketChannel server;
    private final Greeter greeter;

    /** Call on the loop. */
    Doorway(EventLoop loop, ServerSocketChannel server, Greeter greeter) {
        this.loop = loop;
        this.server = server;
        this.greeter = greeter;
        loop.watch(server, this::accept);
    }

    private void accept() {
        try {
            for (SocketChannel channel = server.accept(); channel != null; channel = server.accept()) {
                channel.configureBlocking(false);
                new Stranger(channel).run();
            }
        } catch (IOException e) {
            // Out of descriptors, say. The connection stays queued and is tried again.
        }
    }

    private final class Stranger implements Runnable {
        private final SocketChannel channel;
        private final ByteBuffer bytes = ByteBuffer.allocate(Handshake.BYTES);
        private final EventLoop.Watch watch;
        private final Future<?> deadline;

        Stranger(SocketChannel channel) {
            this.channel = channel;
            watch = loop.watch(channel, this);
            deadline = loop.schedule(watch::cancel, HANDSHAKE_MILLIS);
        }

        @Override
        public void run() {
            Handshake handshake = null;
            try {
                if (channel.read(bytes) >= 0) {
                    if (bytes.hasRemaining() && (bytes.position() == 0 || bytes.get(0) == Handshake.VERSION)) {
                        return;
                    }
                    handshake = Handshake.decode(bytes);
                }
            } catch (IOException e) {
                // Dropped below.
            }
            deadline.cancel(false);
            if (handshake == null || !greeter.greet(handshake, channel, watch)) {
                watch.cancel();
            }
        }
    }
}
