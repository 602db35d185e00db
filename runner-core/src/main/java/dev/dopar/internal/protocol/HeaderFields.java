package dev.dopar.internal.protocol;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.logging.OutputRecordCodec;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A message's header, as lists of numbers, strings and byte arrays. Each list is read in the order in which it was
 * filled. Three loops here encode all fields, since the JIT compiler would otherwise spend seconds on inlining the
 * encoding for each field.
 */
final class HeaderFields {
    private long[] numbers = new long[16];
    private int count;
    private int numbersTaken;
    private final List<String> texts = new ArrayList<>(0);
    private int textsTaken;
    private final Deque<byte[]> parts = new ArrayDeque<>(2);

    static HeaderFields read(Input in) {
        HeaderFields fields = new HeaderFields();
        fields.count = in.readVarInt(true);
        fields.numbers = new long[fields.count];
        for (int i = 0; i < fields.count; i++) {
            fields.numbers[i] = in.readVarLong(false);
        }
        for (int i = in.readVarInt(true); i > 0; i--) {
            fields.texts.add(in.readString());
        }
        for (int i = in.readVarInt(true); i > 0; i--) {
            fields.parts.add(OutputRecordCodec.readBytes(in));
        }
        return fields;
    }

    void write(Output out) {
        out.writeVarInt(count, true);
        for (int i = 0; i < count; i++) {
            out.writeVarLong(numbers[i], false);
        }
        out.writeVarInt(texts.size(), true);
        for (String text : texts) {
            out.writeString(text);
        }
        out.writeVarInt(parts.size(), true);
        for (byte[] part : parts) {
            OutputRecordCodec.writeBytes(out, part);
        }
    }

    HeaderFields add(long... more) {
        if (count + more.length > numbers.length) {
            numbers = Arrays.copyOf(numbers, 2 * (count + more.length));
        }
        System.arraycopy(more, 0, numbers, count, more.length);
        count += more.length;
        return this;
    }

    HeaderFields add(boolean flag) {
        return add(flag ? 1 : 0);
    }

    HeaderFields add(String text) {
        texts.add(text);
        return this;
    }

    HeaderFields add(byte[] part) {
        parts.add(part);
        return this;
    }

    HeaderFields add(Map<String, String> map) {
        add(map.size());
        for (Map.Entry<String, String> entry : map.entrySet()) {
            add(entry.getKey()).add(entry.getValue());
        }
        return this;
    }

    long nextLong() {
        return numbers[numbersTaken++];
    }

    int nextInt() {
        return (int) nextLong();
    }

    boolean flag() {
        return nextLong() != 0;
    }

    String text() {
        return texts.get(textsTaken++);
    }

    byte[] bytes() {
        return parts.remove();
    }

    Map<String, String> map() {
        Map<String, String> map = new HashMap<>();
        for (int i = nextInt(); i > 0; i--) {
            map.put(text(), text());
        }
        return Collections.unmodifiableMap(map);
    }
}
