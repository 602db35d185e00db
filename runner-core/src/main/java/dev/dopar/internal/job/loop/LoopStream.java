package dev.dopar.internal.job.loop;

import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * Presents a loop as a lazy stream. The loop starts when the first element is requested, and ends when the stream is
 * closed, exhausted or garbage collected.
 */
public final class LoopStream<E> extends Spliterators.AbstractSpliterator<E> {
    private final BiConsumer<Object, LoopRun> onStart;
    private final Supplier<LoopRun> starter;
    private final Function<LoopRun, E> element;
    private final ReentrantLock lock = new ReentrantLock();
    private volatile @Nullable LoopRun run;
    private volatile boolean closed;

    private LoopStream(Supplier<LoopRun> starter, Function<LoopRun, E> element, BiConsumer<Object, LoopRun> onStart) {
        super(Long.MAX_VALUE, ORDERED);
        this.onStart = onStart;
        this.starter = starter;
        this.element = element;
    }

    /** Returns the stream. When the loop starts, {@code onStart} is given the stream's spliterator and the run. */
    public static <E> Stream<E> of(
            Supplier<LoopRun> starter, Function<LoopRun, E> element, BiConsumer<Object, LoopRun> onStart) {
        LoopStream<E> source = new LoopStream<>(starter, element, onStart);
        return StreamSupport.stream(source, false).onClose(source::close);
    }

    @Override
    public boolean tryAdvance(Consumer<? super E> action) {
        lock.lock();
        boolean goesOn = false;
        try {
            LoopRun current = run;
            if (current == null && !closed) {
                current = starter.get();
                run = current;
                onStart.accept(this, current);
            }
            if (current != null && !closed && current.advance()) {
                action.accept(element.apply(current));
                goesOn = true;
            }
            return goesOn;
        } finally {
            if (!goesOn) {
                close();
            }
            lock.unlock();
        }
    }

    /** Returns null, because splitting would read ahead without bound. */
    @Override
    public @Nullable Spliterator<E> trySplit() {
        return null;
    }

    private void close() {
        closed = true;
        LoopRun current = run;
        if (current != null && lock.tryLock()) {
            try {
                current.close();
            } finally {
                lock.unlock();
            }
        } else if (current != null) {
            current.cancel();
        }
    }
}
