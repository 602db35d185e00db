package dev.dopar.internal.worker;

import dev.dopar.internal.wire.BlackBox;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.Link;
import dev.dopar.internal.wire.Message;
import java.io.IOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.function.Consumer;

/** Sends on a non-blocking socket as if it blocked, but takes no notice of interrupts. Thread-safe. */
final class Outlet implements Consumer<JobEvent> {
    private final Link link;
    private final BlackBox box;
    private boolean broken;

    Outlet(Link link, BlackBox box) {
        this.box = box;
        this.link = link;
    }

    /** If the other end has gone the message is dropped; the control thread sees the end for itself. */
    synchronized void send(Message message) {
        if (broken) {
            return;
        }
        try {
            link.send(message);
            if (!link.flush()) {
                awaitFlush();
            }
        } catch (IOException | CancelledKeyException e) {
            broken = true;
        }
    }

    @Override
    public void accept(JobEvent event) {
        send(event);
    }

    private void awaitFlush() throws IOException {
        boolean interrupted = false;
        try (Selector writable = Selector.open()) {
            link.channel().register(writable, SelectionKey.OP_WRITE);
            do {
                interrupted |= Thread.interrupted();
                // The program may be paused in a debugger, and the control thread may be stuck behind this.
                box.beat(box.heapUsed(), box.heapLimit());
                writable.select(500);
                writable.selectedKeys().clear();
            } while (!link.flush());
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
