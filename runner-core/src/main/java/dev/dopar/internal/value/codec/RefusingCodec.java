package dev.dopar.internal.value.codec;

/** The codec of a class whose objects cannot be sent. It throws an {@link UnsendableException} that says why. */
final class RefusingCodec extends Codec {
    private final Class<?> type;

    RefusingCodec(Class<?> type) {
        this.type = type;
    }

    @Override
    public void encode(Encoder to, Object value) {
        throw refusal();
    }

    @Override
    public Object decode(Decoder from, Class<?> type) {
        throw refusal();
    }

    @Override
    public UnsendableException refusal() {
        return UnsendableTypes.of(type);
    }
}
