package dev.dopar.internal.value.codec;

/** For a class whose objects cannot travel. */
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
