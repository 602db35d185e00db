package dev.dopar.internal.serial;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.text.Text;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A serializer for {@link FaithfulKryo}, which can name the parts of what it writes. */
abstract class FaithfulSerializer extends Serializer<Object> {
    abstract void encode(FaithfulKryo kryo, Sink out, Object value) throws ReflectiveOperationException, IOException;

    abstract @Nullable Object decode(FaithfulKryo kryo, Source in, Class<?> type)
            throws ReflectiveOperationException, IOException;

    /** How the source would get from {@code owner} to {@code part}, or "". */
    String nameOf(Object owner, int position, Object part) {
        return "";
    }

    @Override
    public final void write(Kryo kryo, Output out, Object value) {
        try {
            encode((FaithfulKryo) kryo, (Sink) out, value);
        } catch (ReflectiveOperationException | IOException e) {
            throw Unshippable.failed("encoded", e);
        }
    }

    @Override
    public final @Nullable Object read(Kryo kryo, Input in, Class<?> type) {
        try {
            return decode((FaithfulKryo) kryo, (Source) in, type);
        } catch (ReflectiveOperationException | IOException e) {
            throw Unshippable.failed("rebuilt as " + Text.type(type), e);
        }
    }
}
