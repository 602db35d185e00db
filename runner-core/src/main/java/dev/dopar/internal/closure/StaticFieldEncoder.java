package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.ObjectTable;
import dev.dopar.internal.value.graph.SharedObjects;
import java.lang.reflect.Field;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Encodes static fields for one cluster. A value that has not changed keeps its blob, so workers neither receive it
 * again nor lose what they have cached in the field since. Thread-safe.
 */
final class StaticFieldEncoder {
    private static final int MAX_CACHED_FIELDS = 4096;
    private static final Object NOT_SIMPLE = new Object();
    private static final Object SENT_ONCE = new Object();

    /** Above this size, a {@link Role#COPY_IF_POSSIBLE} value is encoded only once for each cluster. */
    private static final long MAX_RESENT_BYTES = 4096;

    /** Above this size, a {@link Role#COPY_IF_POSSIBLE} value is not worth sending. */
    private static final long MAX_UNCHANGED_BYTES = 8 << 20;

    /** An encoded field. Its blob is retained, and the caller must release it. */
    record EncodedField(StaticFieldValue value, ObjectTable objects, List<LostState> losses) {}

    private record Sent(@Nullable Object simpleValue, StaticFieldValue value) {}

    private final Backend backend;

    /** The latest value sent for each field. The key is a loader number and a name, so that no class is kept loaded. */
    private final Map<String, Sent> sent = new LinkedHashMap<>(16, 0.75f, true);

    private final Set<String> refused = ConcurrentHashMap.newKeySet();

    /** Optional fields that could not be encoded. They are not tried again, and workers build their own values. */
    private final Set<String> unsendableOptional = ConcurrentHashMap.newKeySet();

    StaticFieldEncoder(Backend backend) {
        this.backend = backend;
    }

    EncodedField encodeField(StaticFieldReading reading, SharedObjects shared, Consumer<String> warn) {
        Field field = reading.field();
        int loader = backend.loaders().idOf(field.getDeclaringClass().getClassLoader());
        String key = loader + field.getDeclaringClass().getName() + "." + field.getName();
        boolean optional = reading.role() == Role.COPY_IF_POSSIBLE;
        if (reading.isSent() && !(optional && unsendableOptional.contains(key))) {
            try {
                return encode(key, loader, reading, reading.role(), shared);
            } catch (UnsendableException e) {
                if (optional) {
                    unsendableOptional.add(key);
                }
                if (!backend.isInProcess() && reading.mayDifferOnWorkers(e) && refused.add(key)) {
                    String name = Text.member(field);
                    warn.accept("The static field `" + name + "` cannot be sent, so each worker uses its own value. "
                            + e.via(name, requireNonNull(reading.value())).problem()
                            + " Set it up in everywhere(...), and accept this with noExport.");
                }
            }
        }
        return encode(key, loader, reading, reading.isSent() ? Role.OWN : reading.role(), shared);
    }

    private EncodedField encode(String key, int loader, StaticFieldReading reading, Role role, SharedObjects shared) {
        Object value = role == Role.OWN ? null : reading.value();
        StaticFieldValue.Watch watch = backend.isInProcess() ? StaticFieldValue.Watch.NONE : reading.watch();
        StaticFieldValue same =
                BuiltinType.isSimple(value) || role == Role.COPY_IF_POSSIBLE ? reuse(key, value, role, watch) : null;
        if (same != null) {
            return new EncodedField(same, ObjectTable.EMPTY, List.of());
        }
        long limit = role == Role.COPY_IF_POSSIBLE ? MAX_UNCHANGED_BYTES : Blob.MAX_BYTES;
        Blob blob = Blob.of(value, backend, shared, reading.purpose(), limit);
        Field field = reading.field();
        StaticFieldValue fresh =
                new StaticFieldValue(loader, field.getDeclaringClass().getName(), field.getName(), role, watch, blob);
        ObjectTable objects = blob.objects();
        if (backend.isInProcess()) {
            // Tasks use the field itself, so the blob is needed only for its table of objects.
            return new EncodedField(fresh, objects, List.of());
        }
        // If the program leaves a final field alone, the worker keeps its own object, so no state is lost.
        boolean replaces = !reading.isFinal()
                || (!blob.losses().isEmpty()
                        && reading.reach().staticFieldUsage().touches(field)
                        && role != Role.COPY_IF_POSSIBLE);
        List<LostState> losses = replaces ? blob.losses() : List.of();
        blob.forgetObjects();
        boolean once = role == Role.COPY_IF_POSSIBLE && blob.size() > MAX_RESENT_BYTES;
        Object known = BuiltinType.isSimple(value) ? value : once ? SENT_ONCE : NOT_SIMPLE;
        return new EncodedField(remember(key, new Sent(known, fresh)), once ? ObjectTable.EMPTY : objects, losses);
    }

    private synchronized @Nullable StaticFieldValue reuse(
            String key, @Nullable Object simpleValue, Role role, StaticFieldValue.Watch watch) {
        Sent last = sent.get(key);
        if (last == null
                || (last.simpleValue() != SENT_ONCE && !Objects.equals(last.simpleValue(), simpleValue))
                || last.value().role() != role
                || last.value().watch() != watch) {
            return null;
        }
        last.value().value().retain();
        return last.value();
    }

    private synchronized StaticFieldValue remember(String key, Sent fresh) {
        Sent last = sent.get(key);
        StaticFieldValue value = fresh.value();
        if (last != null && last.value().value().hasSameContent(value.value())) {
            value.value().release();
            StaticFieldValue kept = last.value();
            if (kept.role() != value.role() || kept.watch() != value.watch()) {
                kept = new StaticFieldValue(
                        kept.loader(), kept.owner(), kept.field(), value.role(), value.watch(), kept.value());
                sent.put(key, new Sent(fresh.simpleValue(), kept));
            }
            kept.value().retain();
            return kept;
        }
        value.value().retain();
        sent.put(key, fresh);
        if (last == null && sent.size() > MAX_CACHED_FIELDS) {
            last = sent.remove(sent.keySet().iterator().next());
        }
        if (last != null) {
            last.value().value().release();
        }
        return value;
    }
}
