package dev.dopar.internal.value.graph;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Measures a value's encoded size without keeping the bytes, and finds the path to the part that takes most of it. */
public final class EncodedSize {
    private static final int LONGEST_PATH = 8;

    private final Deque<Level> levels = new ArrayDeque<>();
    private List<LostState> losses = List.of();
    private List<String> unlabelled = List.of();
    private List<Object> types = List.of();
    private long bytes;

    private static final class Level {
        long heaviest;
        List<String> path = List.of();
    }

    private EncodedSize() {
        restart();
    }

    /** Measures a value. Throws {@link UnsendableException} as a real encoding would. */
    public static EncodedSize of(@Nullable Object value, ClassLoaderIds loaders, ValueWriter.Purpose purpose) {
        EncodedSize size = new EncodedSize();
        ByteOutput counter = new CountingOutput();
        ValueWriter writer = new ValueWriter(loaders, Long.MAX_VALUE / 2, new SharedObjects(), purpose, counter);
        if (!BuiltinType.isSimple(value)) {
            writer.graphs().measurement = size;
        }
        writer.write(value);
        size.bytes = counter.total();
        size.types = writer.types();
        size.losses = writer.losses();
        return size;
    }

    public long bytes() {
        return bytes;
    }

    /** See {@link ValueWriter#types()}. */
    public List<Object> types() {
        return types;
    }

    /** Returns the path to the innermost part that, at each step, takes more than half of its owner's size. */
    public List<String> bulkPath() {
        Level root = levels.getLast();
        return root.heaviest * 2 > bytes ? root.path : List.of();
    }

    public List<LostState> losses() {
        return losses;
    }

    void restart() {
        levels.clear();
        levels.push(new Level());
    }

    long enter(Output out) {
        levels.push(new Level());
        return out.total();
    }

    /** Returns whether the part just written is by far its owner's largest, and so needs a {@link #label}. */
    boolean leave(long size) {
        Level part = levels.pop();
        Level owner = levels.getFirst();
        if (size <= owner.heaviest * 1.5) {
            return false;
        }
        owner.heaviest = size;
        unlabelled = part.heaviest * 2 > size ? part.path : List.of();
        return true;
    }

    void label(String name) {
        List<String> path = new ArrayList<>(unlabelled.subList(0, Math.min(unlabelled.size(), LONGEST_PATH)));
        if (!name.isEmpty()) {
            path.add(0, name);
        }
        levels.getFirst().path = path;
    }

    private static final class CountingOutput extends ByteOutput {
        @Override
        public void flush() {
            total += position;
            position = 0;
        }

        @Override
        public void rewind(long mark) {
            total = mark;
            position = 0;
        }
    }
}
