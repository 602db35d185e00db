package dev.dopar.internal.backend.local;

import dev.dopar.internal.protocol.Handshake;
import dev.dopar.internal.util.PrivateTempDirectory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Accepts workers' connections, and drops each that does not start with a valid {@link Handshake} in time. */
final class ConnectionAcceptor {
    private static final int HANDSHAKE_SECONDS = 30;
    private static final long REPAIR_MILLIS = 1000;

    interface HandshakeHandler {
        /** Returns whether the connection is wanted. */
        boolean greet(Handshake handshake, SocketChannel channel, EventLoop.Watch watch);
    }

    private final EventLoop loop;
    private final PrivateTempDirectory directory;
    private final HandshakeHandler greeter;
    private EventLoop.@Nullable Watch listening;
    private long sinceRepair;

    ConnectionAcceptor(EventLoop loop, PrivateTempDirectory directory, HandshakeHandler greeter) {
        this.loop = loop;
        this.directory = directory;
        this.greeter = greeter;
    }

    void listen(ServerSocketChannel server) {
        if (listening != null) {
            listening.cancel();
        }
        listening = loop.watch(server, new Runnable() {
            @Override
            public void run() {
                accept(server);
            }
        });
    }

    void tick(long millis) {
        sinceRepair += millis;
        if (sinceRepair >= REPAIR_MILLIS) {
            repair();
        }
    }

    /** Recreates the directory and the socket, if a cleaner of temporary files has removed them. */
    void repair() {
        sinceRepair = 0;
        try {
            directory.keepAlive();
            if (!directory.socket().toFile().exists()) {
                listen(directory.listen());
            }
        } catch (UncheckedIOException e) {
            // Connected workers carry on. A worker that cannot connect is eventually given up.
        }
    }

    private void accept(ServerSocketChannel server) {
        try {
            for (SocketChannel channel = server.accept(); channel != null; channel = server.accept()) {
                channel.configureBlocking(false);
                new PendingHandshake(channel).run();
            }
        } catch (IOException e) {
            // The process may be out of file descriptors. The connection stays queued and is tried again.
        }
    }

    /** A connection whose handshake has not yet been read. */
    private final class PendingHandshake implements Runnable {
        private final SocketChannel channel;
        private final ByteBuffer bytes = ByteBuffer.allocate(Handshake.BYTES);
        private final EventLoop.Watch watch;
        private Future<?> deadline;
        private int seconds;

        PendingHandshake(SocketChannel channel) {
            this.channel = channel;
            watch = loop.watch(channel, this);
            deadline = loop.schedule(this::countSecond, 1000);
        }

        /** Counts toward the deadline a second at a time, so that a suspension of any length counts as one second. */
        private void countSecond() {
            if (++seconds < HANDSHAKE_SECONDS) {
                deadline = loop.schedule(this::countSecond, 1000);
            } else {
                watch.cancel();
            }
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
                // The connection is dropped below.
            }
            deadline.cancel(false);
            if (handshake == null || !greeter.greet(handshake, channel, watch)) {
                watch.cancel();
            }
        }
    }
}
