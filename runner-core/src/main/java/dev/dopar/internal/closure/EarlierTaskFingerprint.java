package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.CodeDigest;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.checkpoint.Checkpoint;
import dev.dopar.internal.checkpoint.TaskParts;
import dev.dopar.internal.checkpoint.v1.V1Keys;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.compare.Fingerprinter;
import dev.dopar.internal.value.graph.EncodedSize;
import dev.dopar.internal.value.graph.ValueWriter;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Fingerprints a task and its inputs as earlier releases did, to resume their checkpoints. Those releases guessed which static
 * fields to record, so the names in the file decide which are compared. What this computes must never change.
 */
final class EarlierTaskFingerprint {
    private static final int MAX_DOUBTFUL = 6;

    private final Closure closure;
    private final ClosureEncoder.Packed packed;
    private final OptionalLong seed;
    private final ClassLoaderIds loaders;
    private final Class<?> userClass;
    private final Map<Set<Object>, LongPredicate> codeOfInputs = new HashMap<>();
    private final Set<Object> roots = new HashSet<>();
    private final Set<Field> taskFields = new HashSet<>();
    private @Nullable Fingerprinter fingerprinter;
    private boolean isAtInputs;

    EarlierTaskFingerprint(ClosureEncoder.Packed packed, OptionalLong seed, ClassLoaderIds loaders) {
        this.closure = packed.statics().closure;
        this.packed = packed;
        this.seed = seed;
        this.loaders = loaders;
        this.userClass = CapturedVariables.hostClassOf(closure.task());
    }

    Map<String, Fingerprint> partsInVersion1(Set<String> recorded) {
        return V1Keys.ofTask(closure.task(), packed.exportsAsSent(loaders), seed, this::read, recorded);
    }

    Map<String, Fingerprint> partsInVersion2(Map<String, Fingerprint> recorded) {
        Map<String, Fingerprint> parts = new TreeMap<>();
        // The objects of a field that was not recorded may still have counted for the code, so each choice is tried.
        List<Field> doubtful = new ArrayList<>();
        for (int choice = 0;
                choice < 1 << Math.min(doubtful.size(), MAX_DOUBTFUL)
                        && (choice == 0 || !Objects.equals(parts.get("its code"), recorded.get("its code")));
                choice++) {
            int chosen = choice;
            roots.clear();
            taskFields.clear();
            ReachableCode reach = searchTask(
                    field -> {
                        if (recorded.containsKey(nameOf(field))) {
                            return true;
                        } else if (!Modifier.isFinal(field.getModifiers())
                                || !ClassInitialization.isInitialized(field)
                                || field.isEnumConstant()
                                || ClassOrigin.isLogger(field.getType())) {
                            return false;
                        } else if (!doubtful.contains(field)) {
                            doubtful.add(field);
                        }
                        return (chosen >> Math.min(doubtful.indexOf(field), MAX_DOUBTFUL - 1) & 1) == 1;
                    },
                    parts);
            parts.put("its code", fingerprinter().of(CodeDigest.AS_COMPILED.of(reach)));
        }
        parts.put(
                "the values that it captures",
                fingerprinter().of(CapturedVariables.values(closure.task()).toArray()));
        packed.exportsAsSent(loaders)
                .forEach((name, values) ->
                        parts.put("the export " + name, fingerprinter().of(values.get(0))));
        seed.ifPresent(value -> parts.put("its seed", fingerprinter().of(value)));
        return parts;
    }

    Checkpoint.EarlierInput identify(@Nullable Object input) {
        if (roots.isEmpty()) {
            searchTask(this::wasSurelyRecorded, new HashMap<>());
        }
        isAtInputs = true;
        fingerprinter().add(input);
        Set<Object> types = new HashSet<>(fingerprinter().types());
        return new Checkpoint.EarlierInput(
                fingerprinter().finish(), codeOfInputs.computeIfAbsent(types, this::testOfCode));
    }

    /** The hash does not say which fields it covers, so both the fewest and the most are tried. */
    private LongPredicate testOfCode(Set<Object> types) {
        long fewest = types.isEmpty() ? 0 : codeThrough(types, this::wasSurelyRecorded);
        Map<Set<Object>, Long> most = new HashMap<>();
        return code -> code == fewest || code == most.computeIfAbsent(types, all -> codeThrough(all, field -> true));
    }

    private long codeThrough(Set<Object> types, Predicate<Field> isRecorded) {
        Map<String, Fingerprint> statics = new TreeMap<>();
        Set<String> code = CodeDigest.AS_COMPILED.linesOf(
                search(types, new HashSet<>(roots), new HashSet<>(taskFields), isRecorded, statics));
        code.removeAll(CodeDigest.AS_COMPILED.linesOf(ReachableCode.of(userClass, roots)));
        statics.forEach((name, value) -> code.add(name + " " + value.high() + " " + value.low()));
        return fingerprinter().of(code.toArray()).low();
    }

    private ReachableCode searchTask(Predicate<Field> isRecorded, Map<String, Fingerprint> parts) {
        List<Object> types = ClosureEncoder.typesIn(packed.scopes());
        types.addAll(requireNonNull(packed.task()).types());
        return search(types, roots, taskFields, isRecorded, parts);
    }

    /** Adds types to the {@code known} ones, with those in the values of the recorded fields that they lead to. */
    private ReachableCode search(
            Collection<Object> types,
            Set<Object> known,
            Set<Field> seen,
            Predicate<Field> isRecorded,
            Map<String, Fingerprint> parts) {
        types.stream()
                .filter(type -> !ClassOrigin.isJdk(ClassLoaderIds.classBehind(type)))
                .forEach(known::add);
        ReachableCode reach = ReachableCode.of(userClass, known);
        List<Object> more = new ArrayList<>();
        for (Field field : reach.statics()) {
            Supplier<@Nullable Object> read = seen.add(field) && isRecorded.test(field) ? read(field) : null;
            if (read != null) {
                addPart(field, read.get(), more, parts);
            }
        }
        return more.isEmpty() ? reach : search(more, known, seen, isRecorded, parts);
    }

    private void addPart(Field field, @Nullable Object held, List<Object> types, Map<String, Fingerprint> parts) {
        boolean isFinal = Modifier.isFinal(field.getModifiers());
        Object value = isFinal && held instanceof ThreadLocal<?> local ? local.get() : held;
        if (value instanceof RandomGenerator
                || (isFinal && ClassOrigin.isLogger(field.getType()))
                || (field.isEnumConstant() && ((Object[]) requireNonNull(value)).length == 0)) {
            return;
        }
        try {
            ValueWriter.Purpose purpose =
                    isFinal && value == held ? ValueWriter.Purpose.FINAL_STATIC : ValueWriter.Purpose.OUTLIVES_JOB;
            types.addAll(EncodedSize.of(value, loaders, purpose).types());
            parts.put(nameOf(field), fingerprinter().of(value));
        } catch (UnsendableException e) {
            // A value that could not be sent was not recorded.
        }
    }

    private boolean wasSurelyRecorded(Field field) {
        Supplier<@Nullable Object> read = ClassInitialization.isInitialized(field) ? read(field) : null;
        Object value = read == null ? null : read.get();
        if (value == null || !Modifier.isFinal(field.getModifiers())) {
            return read != null;
        }
        return !(value instanceof ThreadLocal)
                && (value.getClass().isHidden()
                        ? value instanceof Serializable
                        : value instanceof Collection
                                || value instanceof Map
                                || value instanceof Enum
                                || !ClassOrigin.isLibraryClass(value.getClass(), userClass));
    }

    /** Reads a field's value, or the mutable state of an enum constant. Returns null if that fails. */
    private @Nullable Supplier<@Nullable Object> read(Field field) {
        try {
            if (closure.excludes(field) || !field.trySetAccessible()) {
                return null;
            }
            Object value = field.get(null);
            return new AtomicReference<>(field.isEnumConstant() ? stateOf((Enum<?>) value) : value)::get;
        } catch (IllegalAccessException | LinkageError e) {
            return null;
        }
    }

    private static Object[] stateOf(Enum<?> constant) throws IllegalAccessException {
        List<Object> state = new ArrayList<>();
        for (Field field : constant.getDeclaringClass().getDeclaredFields()) {
            boolean isContainer =
                    Collection.class.isAssignableFrom(field.getType()) || Map.class.isAssignableFrom(field.getType());
            if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
                    && (isContainer || !Modifier.isFinal(field.getModifiers()))
                    && field.trySetAccessible()) {
                state.add(field.get(constant));
            }
        }
        return state.toArray();
    }

    private Fingerprinter fingerprinter() {
        if (fingerprinter == null) {
            ReachableCode reach = packed.statics().reach();
            Map<Field, Boolean> lazy = new HashMap<>();
            fingerprinter = new Fingerprinter(
                    userClass,
                    reach.statics(),
                    (field, type, value) -> Modifier.isTransient(field.getModifiers())
                            && (lazy.computeIfAbsent(field, FieldUsage::isSetByTestingGetter)
                                    || (ClassLayout.of(type).dropsTransients
                                            && (!ClassOrigin.isUserClass(field.getDeclaringClass(), userClass)
                                                    || (!isAtInputs && !reach.reads(field.getName()))))),
                    CodeDigest.AS_COMPILED);
        }
        return fingerprinter;
    }

    private static String nameOf(Field field) {
        return TaskParts.STATIC_FIELD + Text.member(field);
    }
}
