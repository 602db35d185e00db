package dev.dopar.internal.value.codec;

import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.serializers.DefaultArraySerializers;
import com.esotericsoftware.kryo.serializers.DefaultSerializers;
import com.esotericsoftware.kryo.serializers.OptionalSerializers;
import com.esotericsoftware.kryo.serializers.TimeSerializers;
import org.jspecify.annotations.Nullable;

/** Adapts Kryo's serializers, for those JDK classes that they copy without loss. None needs a Kryo instance. */
final class KryoCodec extends Codec {
    private final Serializer<Object> serializer;

    @SuppressWarnings("unchecked")
    private KryoCodec(Object serializer) {
        this.serializer = (Serializer<Object>) serializer;
    }

    static @Nullable Codec of(Class<?> type) {
        Object serializer = switch (type.getName()) {
            case "java.lang.String" -> new DefaultSerializers.StringSerializer();
            case "java.lang.Integer" -> new DefaultSerializers.IntSerializer();
            case "java.lang.Long" -> new DefaultSerializers.LongSerializer();
            case "java.lang.Double" -> new DefaultSerializers.DoubleSerializer();
            case "java.lang.Boolean" -> new DefaultSerializers.BooleanSerializer();
            case "java.lang.Float" -> new DefaultSerializers.FloatSerializer();
            case "java.lang.Short" -> new DefaultSerializers.ShortSerializer();
            case "java.lang.Byte" -> new DefaultSerializers.ByteSerializer();
            case "java.lang.Character" -> new DefaultSerializers.CharSerializer();
            case "java.math.BigInteger" -> new DefaultSerializers.BigIntegerSerializer();
            case "java.math.BigDecimal" -> new DefaultSerializers.BigDecimalSerializer();
            case "java.time.Instant" -> new TimeSerializers.InstantSerializer();
            case "java.time.Duration" -> new TimeSerializers.DurationSerializer();
            case "java.time.Period" -> new TimeSerializers.PeriodSerializer();
            case "java.time.LocalDate" -> new TimeSerializers.LocalDateSerializer();
            case "java.time.LocalTime" -> new TimeSerializers.LocalTimeSerializer();
            case "java.time.LocalDateTime" -> new TimeSerializers.LocalDateTimeSerializer();
            case "java.time.OffsetDateTime" -> new TimeSerializers.OffsetDateTimeSerializer();
            case "java.util.Date" -> new DefaultSerializers.DateSerializer();
            case "java.util.OptionalInt" -> new OptionalSerializers.OptionalIntSerializer();
            case "java.util.OptionalLong" -> new OptionalSerializers.OptionalLongSerializer();
            case "java.util.OptionalDouble" -> new OptionalSerializers.OptionalDoubleSerializer();
            case "[Z" -> new DefaultArraySerializers.BooleanArraySerializer();
            case "[C" -> new DefaultArraySerializers.CharArraySerializer();
            case "[S" -> new DefaultArraySerializers.ShortArraySerializer();
            default -> null;
        };
        return serializer == null ? null : new KryoCodec(serializer);
    }

    @Override
    public void encode(Encoder to, Object value) {
        serializer.write(null, to.out(), value);
    }

    @Override
    public Object decode(Decoder from, Class<?> type) {
        return serializer.read(null, from.in(), type);
    }
}
