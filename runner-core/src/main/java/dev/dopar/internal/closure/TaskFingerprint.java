package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.checkpoint.Checkpoint;
import dev.dopar.internal.checkpoint.v1.V1Keys;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.compare.Fingerprint;
import dev.dopar.internal.value.compare.Fingerprinter;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.EncodedSize;
import dev.dopar.internal.value.graph.SharedObjects;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Fingerprints what a checkpoint's results depend on besides their inputs: the task's code, captured values, static
 * fields, exports and seed. Also fingerprints each input. The fingerprints are the same on every back end.
 */
public final class TaskFingerprint implements Checkpoint.Identity {
    private final Closure closure;
    private final ClosureEncoder.Packed packed;
    private final OptionalLong seed;
    private final ClassLoaderIds loaders;
    private final Fingerprinter fingerprinter;
    private final StaticFieldFinder finder;
    private final Map<String, List<@Nullable Object>> exports = new LinkedHashMap<>();
    private final Map<String, Fingerprint> parts = new TreeMap<>();
    private final Map<Set<Object>, Long> codeOfInputs = new HashMap<>();

    /** True once only inputs remain to fingerprint. The reachable code then depends on the inputs seen so far. */
    private boolean isOpened;

    public TaskFingerprint(Closure closure, ClosureEncoder.Packed packed, OptionalLong seed, ClassLoaderIds loaders) {
        this.closure = closure;
        this.seed = seed;
        this.packed = packed;
        this.loaders = loaders;
        fingerprinter = new Fingerprinter(
                CapturedVariables.hostClassOf(closure.task()),
                packed.statics().reach().statics(),
                this::isIgnoredTransient);
        finder = new StaticFieldFinder(closure);
        List<Object> types = ClosureEncoder.typesIn(packed.scopes());
        types.addAll(requireNonNull(packed.task()).types());
        finder.include(types, reading -> addStatic(reading, parts));
        parts.put("its code", fingerprinter.of(finder.reach().codeDigest()));
        parts.put(
                "the values that it captures",
                fingerprinter.of(CapturedVariables.values(closure.task()).toArray()));
        for (Closure.Bindings bindings : closure.scopes()) {
            bindings.values().forEach((name, value) -> {
                Blob asPut = bindings.blobs() == null ? null : bindings.blobs().get(name);
                exports.computeIfAbsent(name, key -> new ArrayList<>())
                        .add(
                                asPut == null
                                        ? value
                                        : asPut.read(loaders, new SharedObjects())
                                                .value());
            });
        }
        exports.forEach((name, values) -> parts.put("the export " + name, fingerprinter.of(values.get(0))));
        seed.ifPresent(value -> parts.put("its seed", fingerprinter.of(value)));
    }

    @Override
    public Map<String, Fingerprint> parts() {
        return parts;
    }

    @Override
    public Map<String, Fingerprint> partsInVersion1(Set<String> recorded) {
        return V1Keys.ofTask(
                closure.task(),
                exports,
                seed,
                field -> closure.excludes(field) ? null : StaticFieldReading.read(field),
                recorded);
    }

    @Override
    public void opened() {
        isOpened = true;
        exports.clear();
    }

    @Override
    public Checkpoint.Input identify(@Nullable Object input) {
        fingerprinter.add(input);
        Set<Object> types = fingerprinter.types().isEmpty() ? Set.of() : new HashSet<>(fingerprinter.types());
        Fingerprint content = fingerprinter.finish();
        return new Checkpoint.Input(
                content, types.isEmpty() ? 0 : codeOfInputs.computeIfAbsent(types, this::codeThrough));
    }

    /** Returns whether to ignore a transient field. Libraries keep caches and random seeds in such fields. */
    private boolean isIgnoredTransient(Field field) {
        ReachableCode reach = packed.statics().reach();
        return !ClassOrigin.isUserClass(field.getDeclaringClass(), reach.userClass())
                || (!isOpened && !reach.reads(field.getName()));
    }

    /** Returns a hash of the code and the static fields that the task reaches only through these types. */
    private long codeThrough(Set<Object> types) {
        Map<String, Fingerprint> statics = new TreeMap<>();
        StaticFieldFinder further = finder.fork();
        further.include(types, reading -> addStatic(reading, statics));
        Set<String> code = new TreeSet<>(further.reach().codeLines());
        code.removeAll(finder.reach().codeLines());
        statics.forEach((name, value) -> code.add(name + " " + value.high() + " " + value.low()));
        return fingerprinter.of(code.toArray()).low();
    }

    /** Fingerprints a static field and returns its types. A value that workers build is covered by its initializer. */
    private Collection<Object> addStatic(StaticFieldReading reading, Map<String, Fingerprint> into) {
        if (!reading.isSent() || reading.value() instanceof RandomGenerator) {
            return List.of();
        }
        try {
            List<Object> types =
                    EncodedSize.of(reading.value(), loaders, reading.purpose()).types();
            // A library object that the program has only queried differs only in its caches, so it is left out.
            if (reading.role() != StaticFieldValue.Role.COPY_IF_POSSIBLE) {
                into.put("the static field " + Text.member(reading.field()), fingerprinter.of(reading.value()));
            }
            return types;
        } catch (UnsendableException e) {
            return List.of();
        }
    }
}
