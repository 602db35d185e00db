package dev.dopar.internal.job.loop;

import dev.dopar.internal.bytecode.ClassOrigin;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.BaseStream;
import org.jspecify.annotations.Nullable;

/**
 * An open iterator over a loop's inputs, from an {@code Iterable} or a stream.
 *
 * @param size the number of inputs, or -1 if it is not known
 * @param mayBlock false if the iterator only walks a collection in memory
 */
public record InputSource(
        Iterator<?> iterator,
        long size,
        boolean mayBlock,
        @Nullable BaseStream<?, ?> stream) {
    public static InputSource of(Iterable<?> inputs) {
        long size = inputs instanceof Collection<?> collection ? collection.size() : -1;
        return new InputSource(inputs.iterator(), size, !isInMemory(inputs), null);
    }

    public static InputSource of(BaseStream<?, ?> inputs) {
        Spliterator<?> spliterator = inputs.sequential().spliterator();
        return new InputSource(Spliterators.iterator(spliterator), spliterator.getExactSizeIfKnown(), true, inputs);
    }

    void close() {
        if (stream != null) {
            stream.close();
        }
    }

    /** Returns whether this is a JDK collection other than a wrapper from {@link Collections}, which may block. */
    private static boolean isInMemory(Iterable<?> inputs) {
        return inputs instanceof Collection
                && ClassOrigin.isJdk(inputs.getClass())
                && inputs.getClass().getNestHost() != Collections.class;
    }
}
