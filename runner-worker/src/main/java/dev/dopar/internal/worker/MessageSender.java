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
 * Sends to a program without blocking, and says when there is room for more: the socket has taken all, and the program
 * has confirmed all but a {@link Command.Credit#WINDOW}. Thread-safe.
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

    /** If the other end has gone the message is dropped; the control thread sees the end for itself. */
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

    /** Writes what the socket takes now, and says whether that was all. */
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

    /** From now on there is always room, and all is dropped. */
    synchronized void end() {
        broken = true;
        credit(0);
    }

    boolean hasRoom() {
        return !full;
    }

    /** Not on the control thread, which brings the credit. Takes no notice of interrupts. */
    void awaitRoom() {
        if (full) {
            wait.until(this::pauseForRoom, Long.MAX_VALUE);
        }
    }

    /** Says whether there is room now. */
    boolean awaitRoom(long nanos) {
        return !full || wait.until(this::pauseForRoom, nanos);
    }

    /** Waits for the socket alone. */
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
            // The socket is closed, which the flush finds too, or the task has used up the descriptors.
            LockSupport.parkNanos(1_000_000);
        }
        return flush();
    }
}
