package dev.dopar.internal.job;

import java.util.Collection;
import java.util.Iterator;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.BaseStream;
import org.jspecify.annotations.Nullable;

/**
 * A job's inputs, opened.
 *
 * @param size -1 if not known
 */
public record Inputs(
        Iterator<?> iterator, long size, @Nullable BaseStream<?, ?> stream) {
    public static Inputs of(Iterable<?> inputs) {
        long size = inputs instanceof Collection<?> collection ? collection.size() : -1;
        return new Inputs(inputs.iterator(), size, null);
    }

    public static Inputs of(BaseStream<?, ?> inputs) {
        Spliterator<?> spliterator = inputs.sequential().spliterator();
        return new Inputs(Spliterators.iterator(spliterator), spliterator.getExactSizeIfKnown(), inputs);
    }

    void close() {
        if (stream != null) {
            stream.close();
        }
    }
}
