package dev.dopar.internal.ship;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.ClassOrigin;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.code.Reach;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.content.Fingerprint;
import dev.dopar.internal.content.Fingerprinter;
import dev.dopar.internal.journal.Checkpoint;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.Measurement;
import dev.dopar.internal.serial.SharedObjects;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.version1.Matching;
import dev.dopar.internal.wire.StaticValue;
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

/** What a checkpoint's results depend on, beside their inputs. It is the same on every back end. */
public final class TaskIdentity implements Checkpoint.Identity {
    private final JobContents contents;
    private final Shipper.Packed packed;
    private final OptionalLong seed;
    private final Loaders loaders;
    private final Fingerprinter fingerprinter;
    private final StaticWalk walk;
    private final Map<String, List<@Nullable Object>> exports = new LinkedHashMap<>();
    private final Map<String, Fingerprint> parts = new TreeMap<>();
    private final Map<Set<Object>, Long> codeOfInputs = new HashMap<>();

    /** What follows is inputs, for which the reach depends on those that came before. */
    private boolean isOpened;

    public TaskIdentity(JobContents contents, Shipper.Packed packed, OptionalLong seed, Loaders loaders) {
        this.contents = contents;
        this.seed = seed;
        this.packed = packed;
        this.loaders = loaders;
        fingerprinter = new Fingerprinter(
                Captures.home(contents.task()), packed.statics().reach().statics(), this::isIdle);
        walk = new StaticWalk(contents);
        List<Object> types = Shipper.typesIn(packed.scopes());
        types.addAll(requireNonNull(packed.task()).types());
        walk.include(types, reading -> addStatic(reading, parts));
        parts.put("its code", fingerprinter.of(walk.reach().codeDigest()));
        parts.put(
                "the values that it captures",
                fingerprinter.of(Captures.values(contents.task()).toArray()));
        for (JobContents.Bindings bindings : contents.scopes()) {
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
        return Matching.ofTask(
                contents.task(),
                exports,
                seed,
                field -> contents.excludes(field) ? null : StaticReading.read(field),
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

    /** A library keeps caches and random seeds in transient fields. */
    private boolean isIdle(Field field) {
        Reach reach = packed.statics().reach();
        return !ClassOrigin.isUsers(field.getDeclaringClass(), reach.anchor())
                || (!isOpened && !reach.reads(field.getName()));
    }

    /** Stands for the code and the static fields that the task reaches only through these types. */
    private long codeThrough(Set<Object> types) {
        Map<String, Fingerprint> statics = new TreeMap<>();
        StaticWalk further = walk.fork();
        further.include(types, reading -> addStatic(reading, statics));
        Set<String> code = new TreeSet<>(further.reach().codeLines());
        code.removeAll(walk.reach().codeLines());
        statics.forEach((name, value) -> code.add(name + " " + value.high() + " " + value.low()));
        return fingerprinter.of(code.toArray()).low();
    }

    /** What workers build for themselves counts through its initializer's code. */
    private Collection<Object> addStatic(StaticReading reading, Map<String, Fingerprint> into) {
        if (!reading.isSent() || reading.value() instanceof RandomGenerator) {
            return List.of();
        }
        try {
            List<Object> types =
                    Measurement.of(reading.value(), loaders, reading.purpose()).types();
            // A library's object that the program has only asked differs in its caches alone.
            if (reading.role() != StaticValue.Role.COPY_IF_POSSIBLE) {
                into.put("the static field " + Text.member(reading.field()), fingerprinter.of(reading.value()));
            }
            return types;
        } catch (Unshippable e) {
            return List.of();
        }
    }
}
