package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.CodeDigest;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.checkpoint.Checkpoint;
import dev.dopar.internal.checkpoint.TaskParts;
import dev.dopar.internal.logging.ThreadOutputCapture;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.compare.Fingerprinter;
import dev.dopar.internal.value.graph.EncodedSize;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Fingerprints what a checkpoint's results depend on besides their inputs: the task's code, captured values, static fields,
 * exports, set-ups and seed. Also fingerprints each input. The fingerprints are the same on every back end. Thread-safe.
 */
public final class TaskFingerprint implements Checkpoint.Identity {
    /** A task that calls the user's code by reflection, and says itself what its results depend on. */
    public interface SelfDescribing {
        String description();
    }

    private final Closure closure;
    private final ClosureEncoder.Packed packed;
    private final List<ClosureEncoder.Packed> setUps;
    private final OptionalLong seed;
    private final Backend backend;
    private final Class<?> userClass;

    private final StaticFieldFinder finder;
    private final EarlierTaskFingerprint earlier;
    private final Map<Set<Object>, Long> codeOfInputs = new HashMap<>();
    private final Map<Field, Boolean> filledByGetter = new HashMap<>();

    /** The static fields that are parts of the task, and so are left out of the hashes of inputs. */
    private final Set<String> partNames = new HashSet<>();

    private final Set<Field> leftToTasks = ConcurrentHashMap.newKeySet();
    private final Set<Field> inProgress = new HashSet<>();
    private @Nullable Fingerprinter ofInputs;
    private Set<String> codeLines = Set.of();
    private boolean resumes;

    /** True while inputs are fingerprinted. What code can read then depends on the inputs, so every field counts. */
    private boolean isAtInputs;

    public TaskFingerprint(
            ClosureEncoder.Packed packed, List<ClosureEncoder.Packed> setUps, OptionalLong seed, Backend backend) {
        this.closure = packed.statics().closure;
        this.packed = packed;
        this.setUps = setUps;
        this.seed = seed;
        this.backend = backend;
        this.userClass = CapturedVariables.hostClassOf(closure.task());
        this.finder = new StaticFieldFinder(closure);
        this.earlier = new EarlierTaskFingerprint(packed, seed, backend.loaders());
    }

    @Override
    public synchronized TaskParts parts(TaskParts recorded) {
        resumes = recorded != TaskParts.NONE;
        List<Field> recordedFields = new ArrayList<>();
        recorded.byName().forEach((name, part) -> {
            Field field = name.startsWith(TaskParts.STATIC_FIELD) ? fieldOf(name) : null;
            if (field != null && !part.equals(TaskParts.UNUSED)) {
                initialize(field);
                recordedFields.add(field);
            } else if (field != null) {
                partNames.add(name);
            }
        });
        Map<String, Fingerprint> parts = new TreeMap<>();
        partNames.forEach(name -> parts.put(name, TaskParts.UNUSED));
        List<Object> types = ClosureEncoder.typesIn(packed.scopes());
        types.addAll(requireNonNull(packed.task()).types());
        setUps.forEach(setUp -> types.addAll(requireNonNull(setUp.task()).types()));
        finder.include(types, reading -> {
            addPart(reading.field(), initializesAhead(reading.field()), parts);
            return List.of();
        });
        for (Field field : recordedFields) {
            addPart(field, false, parts);
        }
        for (Field field : packed.statics().reach().variables()) {
            addPart(field, initializesAhead(field), parts);
        }
        codeLines = CodeDigest.STABLE.linesOf(finder.reach());
        parts.put("its code", newFingerprinter().of(codeLines.toArray()));
        parts.put(
                "the values that it captures",
                newFingerprinter()
                        .of(
                                closure.task() instanceof SelfDescribing task
                                        ? task.description()
                                        : CapturedVariables.values(closure.task())
                                                .toArray()));
        packed.exportsAsSent(backend.loaders())
                .forEach((name, values) ->
                        parts.put("the export " + name, newFingerprinter().of(values.get(0))));
        seed.ifPresent(value -> parts.put("its seed", newFingerprinter().of(value)));
        if (!setUps.isEmpty()) {
            parts.put("what everywhere(...) has set up", newFingerprinter().of(describeSetUps()));
        }
        if (!(closure.task() instanceof SelfDescribing)) {
            addSettings(parts);
        }
        parts.put(TaskParts.JDK, new Fingerprint(0, Runtime.version().feature()));
        return new TaskParts(parts);
    }

    /** Returns the part for a field that a task has used. The plain loop would initialize its class, and so does this. */
    public TaskParts partsAfterUseOf(Field field) {
        if (closure.task() instanceof SelfDescribing) {
            // Only workers run a batch's code, since it may crash its JVM.
            return TaskParts.NONE;
        }
        initialize(field);
        synchronized (this) {
            Map<String, Fingerprint> parts = new HashMap<>();
            addPart(field, false, parts);
            return new TaskParts(parts);
        }
    }

    @Override
    public TaskParts partsAfterTasks() {
        TaskParts parts = TaskParts.NONE;
        for (Field field : List.copyOf(leftToTasks)) {
            if (StaticVariable.isInitialized(field) && leftToTasks.remove(field)) {
                parts = parts.with(partsAfterUseOf(field));
            }
        }
        return parts;
    }

    @Override
    public Map<String, Fingerprint> earlierParts(int formatVersion, Map<String, Fingerprint> recorded) {
        return formatVersion == 1 ? earlier.partsInVersion1(recorded.keySet()) : earlier.partsInVersion2(recorded);
    }

    @Override
    public Checkpoint.EarlierInput identifyAsEarlier(@Nullable Object input) {
        return earlier.identify(input);
    }

    @Override
    public synchronized Checkpoint.Input identify(@Nullable Object input) {
        Fingerprinter fingerprinter = ofInputs == null ? newFingerprinter() : ofInputs;
        ofInputs = fingerprinter;
        isAtInputs = true;
        fingerprinter.add(input);
        isAtInputs = false;
        Set<Object> types = fingerprinter.types().isEmpty() ? Set.of() : new HashSet<>(fingerprinter.types());
        Fingerprint content = fingerprinter.finish();
        if (types.isEmpty() || codeOfInputs.containsKey(types)) {
            return new Checkpoint.Input(content, codeOfInputs.getOrDefault(types, 0L), TaskParts.NONE);
        }
        Map<String, Fingerprint> parts = new HashMap<>();
        long code = codeThrough(types, parts);
        codeOfInputs.put(types, code);
        return new Checkpoint.Input(content, code, new TaskParts(parts));
    }

    /**
     * Returns a hash of the code and the static fields that the task reaches only through these types. A field that cannot be
     * read yet becomes one of the task's {@code parts} instead.
     */
    private long codeThrough(Set<Object> types, Map<String, Fingerprint> parts) {
        Set<String> lines = new TreeSet<>();
        StaticFieldFinder further = finder.fork();
        further.include(types, reading -> {
            Field field = reading.field();
            if (!partNames.contains(nameOf(field))) {
                // If the earlier run could not have read the field, it would be among the parts.
                Fingerprint value = valueOf(field, resumes || initializesAhead(field), parts);
                if (TaskParts.UNUSED.equals(value)) {
                    addPart(field, false, parts);
                } else if (value != null) {
                    lines.add(Text.member(field) + " " + value.high() + " " + value.low());
                }
            }
            return List.of();
        });
        lines.addAll(CodeDigest.STABLE.linesOf(further.reach()));
        lines.removeAll(codeLines);
        if (!(closure.task() instanceof SelfDescribing)) {
            settingsReadBy(further.reach()).forEach((name, value) -> lines.add(name + " " + value));
        }
        return newFingerprinter().of(lines.toArray()).low();
    }

    private void addPart(Field field, boolean initializes, Map<String, Fingerprint> parts) {
        String name = nameOf(field);
        if (!parts.getOrDefault(name, TaskParts.UNUSED).equals(TaskParts.UNUSED) || !inProgress.add(field)) {
            return;
        }
        try {
            Fingerprint value = valueOf(field, initializes, parts);
            if (value != null) {
                parts.put(name, value);
                partNames.add(name);
            }
        } finally {
            inProgress.remove(field);
        }
    }

    /**
     * Fingerprints a static field's value with the code that its objects bring. Returns null if it does not count. The fields that the objects lead to are added to the {@code parts}.
     */
    private @Nullable Fingerprint valueOf(Field field, boolean initializes, Map<String, Fingerprint> parts) {
        if (!ClassOrigin.isUserClass(field.getDeclaringClass(), userClass)) {
            return null;
        } else if (initializes) {
            initialize(field);
        }
        StaticFieldReading reading = StaticFieldReading.of(field, closure, finder.reach());
        if (!reading.hasValue()) {
            return reading.role() == StaticFieldValue.Role.UNINITIALIZED ? TaskParts.UNUSED : null;
        } else if (reading.value() instanceof RandomGenerator) {
            // Without a seed it differs in each run of an unchanged job.
            parts.put(nameOf(field) + TaskParts.ONLY_WARNS, newFingerprinter().of(reading.value()));
            return null;
        }
        try {
            Set<Object> types = new HashSet<>(EncodedSize.of(reading.value(), backend.loaders(), reading.purpose())
                    .types());
            types.removeIf(type -> ClassOrigin.isJdk(ClassLoaderIds.classBehind(type)));
            String code = types.isEmpty() ? "" : codeOfObjects(types, parts);
            Fingerprint whole = fingerprintOf(reading.value(), code, this::isIrrelevant);
            if (!inProgress.contains(field) || types.isEmpty()) {
                return whole;
            }
            parts.put(nameOf(field) + TaskParts.ONLY_WARNS, whole);
            boolean isOnlyForTasks = !packed.statics().reach().programCode().mayUse(field);
            return fingerprintOf(
                    reading.value(),
                    code,
                    (part, type, value) -> isIrrelevant(part, type, value) || mayVary(part, value, isOnlyForTasks));
        } catch (UnsendableException e) {
            // Workers build their own, presumably like the program's. Only the user's own state in it can be compared.
            return fingerprintOf(
                    reading.value(), "", (part, type, value) -> isLibrarys(part) || isIrrelevant(part, type, value));
        }
    }

    /** Returns a digest of the code that the task reaches only if it is given objects of these types. */
    private String codeOfObjects(Set<Object> types, Map<String, Fingerprint> parts) {
        StaticFieldFinder further = finder.fork();
        further.include(types, reading -> {
            addPart(reading.field(), initializesAhead(reading.field()), parts);
            return List.of();
        });
        Set<String> lines = CodeDigest.STABLE.linesOf(further.reach());
        lines.removeAll(CodeDigest.STABLE.linesOf(finder.reach()));
        return String.join("\n", lines);
    }

    /** A fingerprinter learns of constants as it goes, so a part needs its own to come out the same in any order. */
    private Fingerprinter newFingerprinter() {
        return newFingerprinter(this::isIrrelevant);
    }

    private Fingerprinter newFingerprinter(Fingerprinter.Omissions omissions) {
        return new Fingerprinter(userClass, finder.reach().statics(), omissions, CodeDigest.STABLE);
    }

    private Fingerprint fingerprintOf(@Nullable Object value, String code, Fingerprinter.Omissions omissions) {
        Fingerprinter fingerprinter = newFingerprinter(omissions);
        fingerprinter.add(value);
        return fingerprinter.of(code);
    }

    /**
     * Returns whether a field may differ between two runs of an unchanged job: a random generator, or where a library keeps what threads
     * change at any time. In an object that only tasks use, a library's variable numbers count too, such as a rate limiter's clock.
     */
    private boolean mayVary(Field field, @Nullable Object value, boolean isOnlyForTasks) {
        if (value instanceof RandomGenerator || !isLibrarys(field)) {
            return value instanceof RandomGenerator;
        }
        return value instanceof ConcurrentMap
                || value instanceof ThreadLocal
                || Modifier.isVolatile(field.getModifiers())
                || (value != null && value.getClass().getPackageName().equals("java.util.concurrent.atomic"))
                || (isOnlyForTasks
                        && !Modifier.isFinal(field.getModifiers())
                        && (field.getType() == long.class || field.getType() == double.class));
    }

    private boolean isLibrarys(Field field) {
        return ClassOrigin.isLibraryClass(field.getDeclaringClass(), userClass);
    }

    /** Describes what each set-up captures. Of one that was repeated, the last run counts. */
    private Object[] describeSetUps() {
        Set<String> described = new LinkedHashSet<>();
        for (ClosureEncoder.Packed setUp : setUps) {
            Fingerprint captures = newFingerprinter()
                    .of(requireNonNull(setUp.task())
                            .read(backend.loaders(), setUp.statics().shared)
                            .value());
            String text = captures.high() + " " + captures.low();
            described.remove(text);
            described.add(text);
        }
        return described.toArray();
    }

    /** Adds the JVM's defaults, and the settings that the task's code reads. */
    private void addSettings(Map<String, Fingerprint> parts) {
        Fingerprinter texts = newFingerprinter();
        parts.put("the default time zone", texts.of(TimeZone.getDefault().getID()));
        parts.put(
                "the default locale", texts.of(Locale.getDefault() + " " + Locale.getDefault(Locale.Category.FORMAT)));
        settingsReadBy(finder.reach()).forEach((name, value) -> parts.put(name, texts.of(value)));
    }

    private static Map<String, String> settingsReadBy(ReachableCode code) {
        Predicate<String> isRead = code.settingsRead();
        Map<String, String> settings = new HashMap<>();
        for (String name : System.getProperties().stringPropertyNames()) {
            if (isRead.test(name)) {
                settings.put(
                        "the system property " + name, System.getProperties().getProperty(name));
            }
        }
        System.getenv().forEach((name, value) -> {
            if (isRead.test(name)) {
                settings.put("the environment variable " + name, value);
            }
        });
        return settings;
    }

    /** Returns whether a transient field cannot affect results. A library's is taken to be what serialization takes it for. */
    private boolean isIrrelevant(Field field, Class<?> type, @Nullable Object value) {
        if (!Modifier.isTransient(field.getModifiers())) {
            return false;
        }
        return filledByGetter.computeIfAbsent(field, FieldUsage::isFilledByItsGetter)
                || (ClassLayout.of(type).dropsTransients
                        && (!ClassOrigin.isUserClass(field.getDeclaringClass(), userClass)
                                || (!isAtInputs && !packed.statics().reach().reads(field.getName()))));
    }

    /**
     * Returns whether to initialize a field's class before any task has used it. Tasks in this process cannot be observed, and may
     * fill the field at once. If the initializer has effects, the field is left to {@link #partsAfterTasks}.
     */
    private boolean initializesAhead(Field field) {
        if (!backend.isInProcess() || StaticVariable.isInitialized(field)) {
            return false;
        }
        boolean hasEffects = ReachableCode.hasEffects(field.getDeclaringClass());
        if (hasEffects) {
            leftToTasks.add(field);
        }
        return !hasEffects;
    }

    /** Initializes a field's class. If a worker prints what that prints, this does not. */
    private void initialize(Field field) {
        if (closure.excludes(field) || StaticVariable.isInitialized(field)) {
            return;
        }
        if (backend.isInProcess()) {
            tryToInitialize(field);
        } else {
            new ThreadOutputCapture(backend.loaders(), record -> {}).during(() -> tryToInitialize(field));
        }
    }

    private static boolean tryToInitialize(Field field) {
        try {
            StaticVariable.initialize(field);
            return true;
        } catch (ClassNotFoundException | LinkageError e) {
            // A task that needs the class reports the error.
            return false;
        }
    }

    private static String nameOf(Field field) {
        return TaskParts.STATIC_FIELD + Text.member(field) + "\n"
                + field.getDeclaringClass().getName() + "\n" + field.getName();
    }

    private @Nullable Field fieldOf(String part) {
        List<String> words = part.lines().toList();
        try {
            return words.size() < 3
                    ? null
                    : Class.forName(words.get(1), false, userClass.getClassLoader())
                            .getDeclaredField(words.get(2));
        } catch (ReflectiveOperationException | LinkageError e) {
            return null;
        }
    }
}
