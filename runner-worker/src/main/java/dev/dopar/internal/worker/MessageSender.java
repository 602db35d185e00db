package dev.dopar.internal.worker;

import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.FramedChannel;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;
import java.io.IOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * Sends messages to a program without blocking, and tracks backpressure. There is room for more when the socket has
 * taken every byte, and at most a {@link Command.Credit#WINDOW} is unconfirmed by the program. Thread-safe.
 */
final class MessageSender implements Consumer<JobEvent> {
    private final FramedChannel link;
    private final BackpressureWait wait;
    private long unconfirmed;
    private boolean backlog;
    private boolean broken;
    private volatile boolean full;

    MessageSender(FramedChannel link, BackpressureWait wait) {
        this.link = link;
        this.wait = wait;
    }

    /** Sends a message, or drops it if the program has gone. The control thread notices that by itself. */
    synchronized void send(Message message) {
        if (!broken) {
            unconfirmed += message instanceof JobEvent event ? event.weight() : 0;
            link.send(message);
            backlog = true;
            flush();
        }
    }

    @Override
    public void accept(JobEvent event) {
        send(event);
    }

    synchronized void credit(long bytes) {
        unconfirmed -= bytes;
        flush();
        notifyAll();
    }

    /** Writes as much as the socket accepts, and returns whether nothing is left. */
    synchronized boolean flush() {
        try {
            backlog = backlog && !broken && !link.flush();
        } catch (IOException e) {
            broken = true;
            backlog = false;
        }
        full = !broken && (backlog || unconfirmed > Command.Credit.WINDOW);
        return !backlog;
    }

    /** Marks the connection as ended. After that, every message is dropped and nothing waits for room. */
    synchronized void end() {
        broken = true;
        credit(0);
    }

    boolean hasRoom() {
        return !full;
    }

    /** Waits for room, through any interrupt. Never call it on the control thread, which receives the credit. */
    void awaitRoom() {
        if (full) {
            wait.until(this::pauseForRoom, Long.MAX_VALUE);
        }
    }

    /** Waits at most this long for room, and returns whether there is any. */
    boolean awaitRoom(long nanos) {
        return !full || wait.until(this::pauseForRoom, nanos);
    }

    /** Waits at most this long for the socket to take every byte. It does not wait for credit. */
    void awaitSent(long nanos) {
        if (full && !flush()) {
            wait.until(this::pauseForSocket, nanos);
        }
    }

    private boolean pauseForRoom(long millis) throws InterruptedException {
        if (pauseForSocket(millis)) {
            synchronized (this) {
                if (full && !backlog) {
                    TimeUnit.MILLISECONDS.timedWait(this, millis);
                }
            }
        }
        return !full;
    }

    private boolean pauseForSocket(long millis) {
        if (flush()) {
            return true;
        }
        try (Selector writable = Selector.open()) {
            link.channel().register(writable, SelectionKey.OP_WRITE);
            while (writable.select(millis) > 0 && !flush()) {
                writable.selectedKeys().clear();
            }
        } catch (IOException | CancelledKeyException e) {
            // The socket is closed, which the flush detects too, or the task has used up the file descriptors.
            LockSupport.parkNanos(1_000_000);
        }
        return flush();
    }
}
