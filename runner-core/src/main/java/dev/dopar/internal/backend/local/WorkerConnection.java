package dev.dopar.internal.backend.local;

import dev.dopar.internal.protocol.FramedChannel;
import dev.dopar.internal.protocol.Message;
import java.io.IOException;
import java.util.function.Consumer;

/** One socket to a worker, used on the event loop. I/O errors are not reported, since the worker's exit will be. */
final class WorkerConnection {
    /** A limit that keeps one worker from starving the others. */
    private static final int READS_PER_TURN = 8;

    private final FramedChannel channel;
    private final EventLoop.Watch watch;
    private final Consumer<Message> receiver;
    private boolean open = true;

    WorkerConnection(FramedChannel channel, EventLoop.Watch watch, Consumer<Message> receiver) {
        this.channel = channel;
        this.watch = watch;
        this.receiver = receiver;
    }

    boolean isOpen() {
        return open;
    }

    void send(Message message) {
        if (open) {
            channel.send(message);
        }
    }

    void flush() {
        try {
            if (open) {
                watch.wantWrite(!channel.flush());
            }
        } catch (IOException e) {
            // What the worker wrote before it died must still be read.
            watch.wantWrite(false);
        }
    }

    void read() {
        int reads = 0;
        while (reads++ < READS_PER_TURN && !readOnce()) {
            Thread.onSpinWait();
        }
    }

    /** Reads all that a worker sent before it exited. */
    void drain() {
        try {
            while (open && channel.fill()) {
                deliver();
            }
        } catch (IOException e) {
            // The stream has ended.
        }
        close();
    }

    void close() {
        open = false;
        watch.cancel();
    }

    /** Returns whether there is probably no more to read now. */
    private boolean readOnce() {
        try {
            return !open || !channel.fill() || deliver();
        } catch (IOException e) {
            close();
            return true;
        }
    }

    private boolean deliver() throws IOException {
        boolean any = false;
        for (Message message = channel.next(); message != null; message = channel.next()) {
            receiver.accept(message);
            any = true;
        }
        return any;
    }
}
