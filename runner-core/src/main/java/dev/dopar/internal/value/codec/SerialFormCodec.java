package dev.dopar.internal.value.codec;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Copies the result of a writeReplace method, or a serializable lambda of the JDK's, by Java serialization alone. */
final class SerialFormCodec extends Codec {
    @Override
    public void encode(Encoder to, Object value) throws IOException {
        Object written = value instanceof ShallowSerialForm.Replacement replacement ? replacement.standIn() : value;
        ShallowSerialForm form = ShallowSerialForm.of(written, ClassLayout.of(written.getClass()), to);
        to.out().writeVarInt(form.leading(), true);
        form.encode(to, this, written);
    }

    @Override
    public @Nullable Object decode(Decoder from, Class<?> type) throws IOException, ClassNotFoundException {
        return ShallowSerialForm.decode(
                from, from.objects().currentId(), Void.class, from.in().readVarInt(true));
    }
}
