package dev.dopar.internal.value.codec;

import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.InvalidMarkException;
import java.nio.charset.Charset;
import java.nio.file.FileSystems;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.AbstractMap;
import java.util.Base64;
import java.util.DoubleSummaryStatistics;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies the JDK values among the {@link BuiltinType}s, such as paths, loggers and buffers, by their public API. */
final class JdkValueCodec extends Codec {
    private final BuiltinType kind;

    JdkValueCodec(BuiltinType kind) {
        this.kind = kind;
    }

    @Override
    public void encode(Encoder to, Object value) throws IllegalAccessException {
        ByteOutput out = to.out();
        switch (kind) {
            case CLASS -> {
                out.writeVarInt(to.loaderOf((Class<?>) value), true);
                out.writeString(StoredNames.of((Class<?>) value));
            }
            case SLF4J_LOGGER -> out.writeString(((Logger) value).getName());
            case LOG4J_LOGGER -> Log4jLoggers.write(to, value);
            case JUL_LOGGER -> out.writeString(Objects.toString(((java.util.logging.Logger) value).getName(), ""));
            case SYSTEM_LOGGER -> out.writeString(((System.Logger) value).getName());
            case JDK_CONSTANT -> {
                int position = constants().indexOf(value);
                if (position < 0) {
                    throw UnsendableTypes.of(value.getClass());
                }
                out.writeByte(position);
            }
            case OPTIONAL -> to.part(((Optional<?>) value).orElse(null), this, value, 0);
            case UNIQUE_ID -> {
                out.writeLong(((UUID) value).getMostSignificantBits());
                out.writeLong(((UUID) value).getLeastSignificantBits());
            }
            case PATH -> writePath(out, (Path) value);
            case FILE_TIME -> writeParts(to, value, ((FileTime) value).toInstant());
            case JAVA_VERSION -> out.writeString(value.toString());
            case CHARSET -> out.writeString(((Charset) value).name());
            case BYTE_BUFFER -> writeBuffer(out, (ByteBuffer) value);
            case ENTRY -> {
                Map.Entry<?, ?> entry = (Map.Entry<?, ?>) value;
                out.writeBoolean(value.getClass() == Map.entry(0, 0).getClass());
                writeParts(to, value, entry.getKey(), entry.getValue());
            }
            case INT_STATISTICS -> {
                IntSummaryStatistics s = (IntSummaryStatistics) value;
                writeParts(to, value, s.getCount(), s.getMin(), s.getMax(), s.getSum());
            }
            case LONG_STATISTICS -> {
                LongSummaryStatistics s = (LongSummaryStatistics) value;
                writeParts(to, value, s.getCount(), s.getMin(), s.getMax(), s.getSum());
            }
            case DOUBLE_STATISTICS -> {
                DoubleSummaryStatistics s = (DoubleSummaryStatistics) value;
                writeParts(to, value, s.getCount(), s.getMin(), s.getMax(), s.getSum());
            }
            case DATE_FORMATTER -> writeParts(to, value, DateTimeFormatterParts.of((DateTimeFormatter) value));
            default -> {} // A bare Object has no state.
        }
    }

    @Override
    public Object decode(Decoder from, Class<?> type) throws ReflectiveOperationException {
        ByteInput in = from.in();
        return switch (kind) {
            case CLASS -> Decoder.load(from.loaders(), in.readVarInt(true), in.readString());
            case SLF4J_LOGGER -> LoggerFactory.getLogger(in.readString());
            case LOG4J_LOGGER -> Log4jLoggers.read(from);
            case JUL_LOGGER -> java.util.logging.Logger.getLogger(in.readString());
            case SYSTEM_LOGGER -> System.getLogger(in.readString());
            case JDK_CONSTANT -> constants().get(in.readByte());
            case FILE_TIME -> FileTime.from((Instant) readParts(from, type)[0]);
            case JAVA_VERSION -> Runtime.Version.parse(in.readString());
            case OPTIONAL -> Optional.ofNullable(from.builtPart(Optional.class));
            case UNIQUE_ID -> new UUID(in.readLong(), in.readLong());
            case PATH -> in.readBoolean() ? Path.of(in.readString()) : Path.of(URI.create(in.readString()));
            case CHARSET -> Charset.forName(in.readString());
            case BYTE_BUFFER -> readBuffer(in);
            case ENTRY -> {
                boolean immutable = in.readBoolean();
                Object[] parts = readParts(from, type);
                yield immutable ? Map.entry(parts[0], parts[1]) : new AbstractMap.SimpleEntry<>(parts[0], parts[1]);
            }
            case OBJECT -> new Object();
            default -> assemble(readParts(from, type));
        };
    }

    /** Returns the JDK singletons that are sent by position. Checkpoints store the positions, so only append. */
    private static List<Object> constants() {
        return List.of(
                Function.identity(),
                System.out,
                System.err,
                UnaryOperator.identity(),
                Base64.getEncoder(),
                Base64.getDecoder(),
                Base64.getUrlEncoder(),
                Base64.getUrlDecoder(),
                Base64.getMimeEncoder(),
                Base64.getMimeDecoder(),
                ForkJoinPool.commonPool());
    }

    private Object assemble(Object[] p) throws ReflectiveOperationException {
        return switch (kind) {
            case INT_STATISTICS -> new IntSummaryStatistics((Long) p[0], (Integer) p[1], (Integer) p[2], (Long) p[3]);
            case LONG_STATISTICS -> new LongSummaryStatistics((Long) p[0], (Long) p[1], (Long) p[2], (Long) p[3]);
            case DOUBLE_STATISTICS -> doubleStatistics((Long) p[0], (Double) p[1], (Double) p[2], (Double) p[3]);
            default -> DateTimeFormatterParts.assemble(p);
        };
    }

    /** Works around the constructor, which refuses a NaN sum with real bounds, as two opposite infinities give. */
    private static DoubleSummaryStatistics doubleStatistics(long count, double min, double max, double sum) {
        if (!Double.isNaN(sum) || Double.isNaN(min)) {
            return new DoubleSummaryStatistics(count, min, max, sum);
        }
        DoubleSummaryStatistics statistics = new DoubleSummaryStatistics(count - 1, min, min, Double.NEGATIVE_INFINITY);
        statistics.combine(new DoubleSummaryStatistics(1, max, max, Double.POSITIVE_INFINITY));
        return statistics;
    }

    private static void writePath(ByteOutput out, Path path) {
        boolean local = path.getFileSystem() == FileSystems.getDefault();
        if (!local && !path.toUri().getScheme().equals("jrt")) {
            throw new UnsendableException(
                    "is inside a file system that only this process has open",
                    "Send the archive's path and the entry's name, and open it in the task.",
                    null);
        }
        // A name that is not valid text survives only in a URI.
        boolean asText = local && isText(path);
        out.writeBoolean(asText);
        out.writeString(asText ? path.toString() : path.toUri().toString());
    }

    private static boolean isText(Path path) {
        try {
            return Path.of(path.toString()).equals(path);
        } catch (InvalidPathException e) {
            return false;
        }
    }

    private static void writeBuffer(ByteOutput out, ByteBuffer buffer) {
        out.expect(buffer.capacity());
        byte[] content = new byte[buffer.capacity()];
        buffer.duplicate().clear().get(content);
        int mark;
        try {
            mark = buffer.duplicate().reset().position();
        } catch (InvalidMarkException e) {
            mark = -1;
        }
        out.writeVarInt(content.length, true);
        out.writeBytes(content);
        out.writeBoolean(buffer.isDirect());
        out.writeBoolean(buffer.isReadOnly());
        out.writeBoolean(buffer.order() == ByteOrder.BIG_ENDIAN);
        out.writeInts(new int[] {buffer.limit(), mark, buffer.position()}, 0, 3);
    }

    private static ByteBuffer readBuffer(ByteInput in) {
        byte[] content = in.readBytes(in.readVarInt(true));
        ByteBuffer buffer = in.readBoolean()
                ? ByteBuffer.allocateDirect(content.length).put(content).clear()
                : ByteBuffer.wrap(content);
        if (in.readBoolean()) {
            buffer = buffer.asReadOnlyBuffer();
        }
        buffer.order(in.readBoolean() ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN)
                .limit(in.readInt());
        int mark = in.readInt();
        if (mark >= 0) {
            buffer.position(mark).mark();
        }
        return buffer.position(in.readInt());
    }
}
