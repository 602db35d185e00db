package dev.dopar.internal.backend.local;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.protocol.FramedChannel;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.StackHeadroom;
import dev.dopar.internal.util.Uninterruptibly;
import io.netty.channel.IoRegistration;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.nio.NioIoOps;
import io.netty.channel.nio.NioSelectableChannelIoHandle;
import io.netty.util.concurrent.GlobalEventExecutor;
import io.netty.util.internal.PlatformDependent;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.ServerSocketChannel;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The pool's one thread: a Netty event loop that drives plain channels. Netty's own channels, pipelines and buffers
 * would add 200 ms to start-up, and a {@link FramedChannel} needs none of them. While the loop is idle, another thread
 * may take its lock and do its work.
 */
final class EventLoop {
    private static final long CLOSE_MILLIS = 5000;
    private static final int TURN_STACK_KIB = 16;

    static {
        NettyLogSilencer.install();
    }

    private final SingleThreadIoEventLoop loop;
    private final Consumer<Throwable> onFailure;

    /** Held during all of the loop's work, whichever thread does it. */
    private final ReentrantLock workLock = new ReentrantLock();

    private final AtomicInteger queued = new AtomicInteger();
    private volatile @Nullable Thread thread;

    /** Starts the loop. {@code onFailure} is called, under the loop's lock, with whatever its work throws. */
    EventLoop(Consumer<Throwable> onFailure) {
        this.onFailure = onFailure;
        ThreadFactory threads = work -> {
            Thread started = new DaemonThreads("loop").newThread(work);
            thread = started;
            return started;
        };
        loop = new SingleThreadIoEventLoop(null, threads, NioIoHandler.newFactory());
        loop.submit(() -> {}).syncUninterruptibly();
    }

    /** Initializes the slowest of the classes that a loop needs. */
    static void loadNetty() {
        try {
            for (Class<?> type : List.of(
                    PlatformDependent.class,
                    NioIoHandler.class,
                    SingleThreadIoEventLoop.class,
                    GlobalEventExecutor.class)) {
                Class.forName(type.getName(), true, type.getClassLoader());
            }
            PlatformDependent.newMpscQueue();
        } catch (ClassNotFoundException | LinkageError e) {
            // The constructor gets the same error, and reports it.
        }
    }

    /** Queues work for the loop's thread. Returns false if the loop has been closed. */
    boolean execute(Runnable work) {
        try {
            queued.incrementAndGet();
            loop.execute(new Guarded(work, true));
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }

    /**
     * Runs work on the current thread, which saves waking the loop, if the loop is idle and {@code condition} holds.
     * Returns whether the work ran. The work must not {@link #watch} a new channel.
     */
    boolean tryRunInline(BooleanSupplier condition, Runnable work) {
        if (queued.get() > 0 || workLock.isLocked() || !hasStackRoom() || !workLock.tryLock()) {
            return false;
        }
        try {
            boolean runs = condition.getAsBoolean();
            if (runs) {
                new Guarded(work, false).run();
            }
            return runs;
        } finally {
            workLock.unlock();
        }
    }

    private static boolean hasStackRoom() {
        try {
            StackHeadroom.require(TURN_STACK_KIB);
            return true;
        } catch (StackOverflowError e) {
            return false;
        }
    }

    Future<?> schedule(Runnable work, long millis) {
        return loop.schedule(new Guarded(work, false), millis, TimeUnit.MILLISECONDS);
    }

    /** Calls {@code ready}, on the loop, whenever the channel can be accepted from or read. Call on the loop. */
    Watch watch(SelectableChannel channel, Runnable ready) {
        return new Watch(channel, ready);
    }

    /** Stops the loop and closes every watched channel. */
    void close() {
        // Joining the thread is a stronger guarantee than waiting for the future.
        Future<?> unused = loop.shutdownGracefully(0, CLOSE_MILLIS, TimeUnit.MILLISECONDS);
        Uninterruptibly.join(requireNonNull(thread), CLOSE_MILLIS);
    }

    /** The registration of one channel with the loop. */
    final class Watch extends NioSelectableChannelIoHandle<SelectableChannel> {
        private final IoRegistration registration;
        private Runnable ready;
        private boolean writing;

        private Watch(SelectableChannel channel, Runnable ready) {
            super(channel);
            this.ready = new Guarded(ready, false);
            registration = loop.register(this).getNow();
            registration.submit(channel instanceof ServerSocketChannel ? NioIoOps.ACCEPT : NioIoOps.READ);
        }

        void redirect(Runnable other) {
            ready = new Guarded(other, false);
        }

        /** Sets whether the callback also runs when the channel can be written. */
        void wantWrite(boolean wanted) {
            if (wanted != writing && !loop.inEventLoop()) {
                // A blocked selector would not notice the change, so the loop repeats the callback itself.
                execute(ready);
            } else if (wanted != writing && registration.isValid()) {
                writing = wanted;
                registration.submit(wanted ? NioIoOps.READ.with(NioIoOps.WRITE) : NioIoOps.READ);
            }
        }

        void cancel() {
            registration.cancel();
            try {
                selectableChannel().close();
            } catch (IOException e) {
                // The channel is of no more use either way.
            }
        }

        @Override
        protected void handle(SelectableChannel channel, SelectionKey key) {
            ready.run();
        }
    }

    private final class Guarded implements Runnable {
        private final Runnable work;
        private final boolean isQueued;

        Guarded(Runnable work, boolean isQueued) {
            this.work = work;
            this.isQueued = isQueued;
        }

        @Override
        public void run() {
            workLock.lock();
            try {
                if (isQueued) {
                    queued.decrementAndGet();
                }
                work.run();
            } catch (RuntimeException | Error e) {
                onFailure.accept(e);
            } finally {
                workLock.unlock();
            }
        }
    }
}
