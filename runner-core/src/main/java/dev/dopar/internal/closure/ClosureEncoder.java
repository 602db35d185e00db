package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassRedefinitions;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.MockDetector;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.logging.OutputReplay;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.ValueWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Encodes what jobs send to one cluster. Thread-safe. */
public final class ClosureEncoder {
    /** A job that sends more than this says so. */
    public static final long WARN_BYTES = 128_000_000;

    /** A job's closure and exports, encoded, and its statics. Whoever has it must release both. */
    public record Packed(
            @Nullable Blob task, @Nullable Blob merge, List<JobPlan.Scope> scopes, SentStaticFields statics) {}

    public final RefusalMessages refusals;
    private final ApiExceptions exceptions;
    private final Backend backend;
    private final StaticFieldEncoder statics;
    private final Set<String> differencesShown = ConcurrentHashMap.newKeySet();

    public ClosureEncoder(Backend backend, ApiExceptions exceptions) {
        this.exceptions = exceptions;
        this.refusals = new RefusalMessages(exceptions);
        this.backend = backend;
        this.statics = new StaticFieldEncoder(backend);
    }

    /** Encodes one of the cluster's exports, beside its {@code others}. Throws {@code ShippingException}. */
    public Blob export(String name, @Nullable Object value, Map<String, Blob> others) {
        if (value != null) {
            MockDetector.lookFrom(value.getClass());
        }
        SharedObjects shared = new SharedObjects();
        others.forEach((other, blob) -> {
            if (!other.equals(name)) {
                shared.add(JobPlan.Scope.sharedName(true, 0, other), blob.objects(), blob.id());
            }
        });
        try {
            return Blob.of(value, backend, shared, ValueWriter.Purpose.LASTING, Blob.MAX_BYTES);
        } catch (UnsendableException e) {
            throw refusals.ofExport(name, requireNonNull(value), e);
        }
    }

    /** Takes over the contents's blobs. Throws {@code ShippingException}. */
    public Packed pack(Closure contents, Consumer<String> warn) {
        List<Blob> own = new ArrayList<>();
        SentStaticFields reached = staticsOf(contents, warn);
        try {
            // Static fields come first, so that an object which is also captured or exported can refer to them.
            Object task = contents.task();
            reached.include(
                    List.of(LambdaDescriptor.describes(task.getClass()) ? LambdaDescriptor.of(task) : task.getClass()));
            List<JobPlan.Scope> scopes = scopes(contents, reached, own);
            Blob closure = keep(own, closure(task, reached));
            reached.shared.add(JobPlan.CAPTURES, closure.objects(), 0);
            Blob merge = contents.merge() == null ? null : keep(own, closure(contents.merge(), reached));
            reached.include(typesIn(scopes));
            long size = 0;
            for (Blob blob : own) {
                size += blob.size();
                reached.losses.sent(blob.losses());
            }
            for (JobPlan.Scope scope : scopes) {
                for (Blob blob : scope.standing() ? scope.values().values() : List.<Blob>of()) {
                    reached.losses.sent(blob.losses());
                }
            }
            for (StaticFieldValue value : reached.values()) {
                size += backend.isInProcess() ? 0 : value.value().size();
            }
            if (size > WARN_BYTES) {
                reportSize(contents, size, warn);
            }
            UnsendableException mocked =
                    backend.isInProcess() ? null : HiddenStateWarnings.staticMockIn(reached.reach());
            if (mocked != null) {
                throw refusals.ofTask(task, mocked);
            }
            warnOfDifferences(contents, reached.reach(), warn);
            return new Packed(closure, merge, scopes, reached);
        } catch (RuntimeException | Error e) {
            own.forEach(Blob::release);
            reached.release();
            contents.release();
            throw e;
        }
    }

    /** For calls, which travel as inputs and have only the cluster's exports. Takes over the contents's blobs. */
    public Packed packExportsOf(Closure contents) {
        List<JobPlan.Scope> scopes = new ArrayList<>();
        for (Closure.Bindings bindings : contents.scopes()) {
            scopes.add(new JobPlan.Scope(bindings.scope(), requireNonNull(bindings.blobs()), true));
        }
        return new Packed(null, null, scopes, staticsOf(contents, OutputReplay::warn));
    }

    public SentStaticFields staticsOf(Closure contents, Consumer<String> warn) {
        backend.useCode(ClassRedefinitions.check());
        SentStaticFields reached = new SentStaticFields(statics, contents, warn);
        for (Closure.Bindings bindings : contents.scopes()) {
            for (Map.Entry<String, Blob> export : bindings.blobs() == null
                    ? Set.<Map.Entry<String, Blob>>of()
                    : bindings.blobs().entrySet()) {
                Blob blob = export.getValue();
                reached.shared.add(JobPlan.Scope.sharedName(true, 0, export.getKey()), blob.objects(), blob.id());
            }
        }
        return reached;
    }

    /** Warns of what workers would do otherwise, once for each cluster. */
    public void warnOfDifferences(Closure contents, ReachableCode reach, Consumer<String> warn) {
        if (backend.isInProcess()) {
            return;
        }

        List<String> differences = new ArrayList<>(backend.differences(reach));
        HiddenStateWarnings.warnOf(reach, contents, differences);
        for (String difference : differences) {
            if (differencesShown.add(difference)) {
                warn.accept(difference);
            }
        }
    }

    /** Runs nothing and sends nothing. Releases the contents. */
    public ClosureManifest explain(Closure contents) {
        try {
            refusals.requireOpen(contents.task());
            return describe(contents);
        } finally {
            contents.release();
        }
    }

    public ClosureManifest describe(Closure contents) {
        return ClosureManifest.of(contents, backend.loaders(), refusals);
    }

    public static List<Object> typesIn(List<JobPlan.Scope> scopes) {
        List<Object> types = new ArrayList<>();
        for (JobPlan.Scope scope : scopes) {
            for (Blob blob : scope.values().values()) {
                types.addAll(blob.types());
            }
        }
        return types;
    }

    private void reportSize(Closure contents, long size, Consumer<String> warn) {
        String text = "The job at " + CapturedVariables.location(contents.task()) + " sends " + Text.bytes(size)
                + " to each worker";
        String largest = " The largest: "
                + ClosureManifest.of(contents, backend.loaders(), refusals).largest(3) + ".";
        if (size > Blob.MAX_BYTES) {
            throw exceptions.shipping(
                    text + ", past the limit of " + Text.bytes(Blob.MAX_BYTES) + "." + largest
                            + " Write the data to files and send their paths.",
                    null);
        }
        warn.accept(text + "." + largest + " Capture less, or put what several jobs share in cluster.env().");
    }

    private Blob closure(Object code, SentStaticFields reached) {
        try {
            return encode(code, reached);
        } catch (UnsendableException e) {
            throw refusals.ofTask(code, e);
        }
    }

    private Blob export(String name, @Nullable Object value, SentStaticFields reached) {
        try {
            return encode(value, reached);
        } catch (UnsendableException e) {
            throw refusals.ofExport(name, requireNonNull(value), e);
        }
    }

    /** The value's classes may lead to more static fields. If those share objects with it, it is encoded again. */
    private Blob encode(@Nullable Object value, SentStaticFields reached) {
        Blob blob = Blob.of(value, backend, reached.shared, ValueWriter.Purpose.OF_JOB, Blob.MAX_BYTES);
        int known = reached.shared.changes();
        try {
            if (reached.include(blob.types()).shared.changes() == known || !reached.shared.overlaps(blob.objects())) {
                blob.retain();
                return blob;
            }
        } finally {
            blob.release();
        }
        return Blob.of(value, backend, reached.shared, ValueWriter.Purpose.OF_JOB, Blob.MAX_BYTES);
    }

    private List<JobPlan.Scope> scopes(Closure contents, SentStaticFields reached, List<Blob> own) {
        List<JobPlan.Scope> scopes = new ArrayList<>();
        for (Closure.Bindings bindings : contents.scopes()) {
            Map<String, Blob> blobs = bindings.blobs();
            if (blobs == null) {
                blobs = new LinkedHashMap<>();
                for (Map.Entry<String, @Nullable Object> binding :
                        bindings.values().entrySet()) {
                    Blob blob = keep(own, export(binding.getKey(), binding.getValue(), reached));
                    blobs.put(binding.getKey(), blob);
                    reached.shared.add(
                            JobPlan.Scope.sharedName(false, scopes.size(), binding.getKey()), blob.objects(), 0);
                }
            }
            scopes.add(new JobPlan.Scope(bindings.scope(), blobs, bindings.blobs() != null));
        }
        return scopes;
    }

    private static Blob keep(List<Blob> own, Blob blob) {
        own.add(blob);
        return blob;
    }
}
