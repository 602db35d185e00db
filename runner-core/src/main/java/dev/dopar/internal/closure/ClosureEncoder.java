package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassRedefinitions;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.MockDetector;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.value.graph.SharedObjects.Lifetime;
import dev.dopar.internal.value.graph.ValueWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Encodes the closures of one cluster's jobs. Thread-safe. */
public final class ClosureEncoder {
    /** A job that sends more bytes than this gets a warning. */
    public static final long WARN_BYTES = 128_000_000;

    /** An encoded closure. Its owner must release both the blobs and the static fields. */
    public record Packed(
            @Nullable Blob task, @Nullable Blob merge, List<JobPlan.Scope> scopes, SentStaticFields statics) {
        /** Returns the values that are bound to each name, the visible one first. A cluster export is as it was put. */
        Map<String, List<@Nullable Object>> exportsAsSent(ClassLoaderIds loaders) {
            Map<String, List<@Nullable Object>> exports = new LinkedHashMap<>();
            for (Closure.Bindings bindings : statics.closure.scopes()) {
                bindings.values().forEach((name, value) -> {
                    Blob asPut =
                            bindings.blobs() == null ? null : bindings.blobs().get(name);
                    exports.computeIfAbsent(name, key -> new ArrayList<>())
                            .add(
                                    asPut == null
                                            ? value
                                            : asPut.read(loaders, statics.shared)
                                                    .value());
                });
            }
            return exports;
        }

        /** Returns the state that the copies of the task and the exports lack. */
        public List<LostState> losses() {
            List<LostState> losses = new ArrayList<>(task == null ? List.of() : task.losses());
            losses.addAll(merge == null ? List.of() : merge.losses());
            for (JobPlan.Scope scope : scopes) {
                for (Blob blob : scope.values().values()) {
                    losses.addAll(blob.losses());
                }
            }
            return losses;
        }
    }

    public final RefusalMessages refusals;
    private final ApiExceptions exceptions;
    private final Backend backend;
    private final StaticFieldEncoder statics;

    public ClosureEncoder(Backend backend, ApiExceptions exceptions) {
        this.exceptions = exceptions;
        this.refusals = new RefusalMessages(exceptions);
        this.backend = backend;
        this.statics = new StaticFieldEncoder(backend);
    }

    /** Encodes a cluster export, which may share objects with the {@code others}. Throws {@code ShippingException}. */
    public Blob export(String name, @Nullable Object value, Map<String, Blob> others) {
        if (value != null) {
            MockDetector.detectMockito(value.getClass());
        }
        SharedObjects shared = new SharedObjects();
        others.forEach((other, blob) -> {
            if (!other.equals(name)) {
                shared.add(JobPlan.Scope.sharedName(true, 0, other), blob.objects(), blob, Lifetime.CLUSTER);
            }
        });
        try {
            return Blob.of(value, backend, shared, ValueWriter.Purpose.OUTLIVES_JOB, Blob.MAX_BYTES);
        } catch (UnsendableException e) {
            throw refusals.ofExport(name, requireNonNull(value), e);
        }
    }

    /** Encodes a closure, and takes ownership of its blobs. Throws {@code ShippingException}. */
    public Packed pack(Closure closure, Consumer<String> warn) {
        List<Blob> ownedBlobs = new ArrayList<>();
        SentStaticFields sentStatics = staticsOf(closure);
        try {
            // Static fields come first, so that an object which is also captured or exported can refer to them.
            Object task = closure.task();
            sentStatics.include(List.of(
                    LambdaDescriptor.isNonJdkLambda(task.getClass()) ? LambdaDescriptor.of(task) : task.getClass()));
            List<JobPlan.Scope> scopes = scopes(closure, sentStatics, ownedBlobs);
            Blob taskBlob = keep(ownedBlobs, encodeTask(task, sentStatics));
            sentStatics.shared.add(JobPlan.CAPTURES, taskBlob.objects(), taskBlob, Lifetime.JOB);
            Blob merge = closure.merge() == null ? null : keep(ownedBlobs, encodeTask(closure.merge(), sentStatics));
            sentStatics.include(typesIn(scopes));
            long size = 0;
            for (Blob blob : ownedBlobs) {
                size += blob.size();
            }
            for (StaticFieldValue value : sentStatics.values()) {
                size += backend.isInProcess() ? 0 : value.value().size();
            }
            if (size > WARN_BYTES) {
                reportSize(closure, size, warn);
            }
            UnsendableException mocked = backend.isInProcess() ? null : staticMockIn(sentStatics.reach());
            if (mocked != null) {
                throw refusals.ofTask(task, mocked);
            }

            return new Packed(taskBlob, merge, scopes, sentStatics);
        } catch (RuntimeException | Error e) {
            ownedBlobs.forEach(Blob::release);
            sentStatics.release();
            closure.release();
            throw e;
        }
    }

    /** Packs only the cluster's exports, since calls are sent as inputs. Takes ownership of the closure's blobs. */
    public Packed packExportsOf(Closure closure) {
        List<JobPlan.Scope> scopes = new ArrayList<>();
        for (Closure.Bindings bindings : closure.scopes()) {
            scopes.add(new JobPlan.Scope(bindings.scope(), requireNonNull(bindings.blobs()), true));
        }
        return new Packed(null, null, scopes, staticsOf(closure));
    }

    /** Returns an empty set of static fields for the closure, whose values may refer to the cluster's exports. */
    public SentStaticFields staticsOf(Closure closure) {
        backend.useCode(ClassRedefinitions.check(), CapturedVariables.hostClassOf(closure.task()));
        statics.forgetUnloaded();
        SentStaticFields sentStatics = new SentStaticFields(backend, statics, closure);
        for (Closure.Bindings bindings : closure.scopes()) {
            for (Map.Entry<String, Blob> export : bindings.blobs() == null
                    ? Set.<Map.Entry<String, Blob>>of()
                    : bindings.blobs().entrySet()) {
                Blob blob = export.getValue();
                sentStatics.shared.add(
                        JobPlan.Scope.sharedName(true, 0, export.getKey()), blob.objects(), blob, Lifetime.CLUSTER);
            }
        }
        return sentStatics;
    }

    public void close() {
        statics.close();
    }

    /** Describes the closure and then releases it, without running or sending anything. */
    public ClosureManifest explain(Closure closure) {
        try {
            refusals.requireOpen(closure.task());
            return describe(closure);
        } finally {
            closure.release();
        }
    }

    public ClosureManifest describe(Closure closure) {
        return ClosureManifest.of(closure, backend.loaders(), refusals);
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

    private void reportSize(Closure closure, long size, Consumer<String> warn) {
        String text = "The job at " + CapturedVariables.location(closure.task()) + " sends " + Text.bytes(size)
                + " to each worker";
        String largest = " The largest: "
                + ClosureManifest.of(closure, backend.loaders(), refusals).largest(3) + ".";
        if (size > Blob.MAX_BYTES) {
            throw exceptions.shipping(
                    text + ", past the limit of " + Text.bytes(Blob.MAX_BYTES) + "." + largest
                            + " Write the data to files and send their paths.",
                    null);
        }
        warn.accept(text + "." + largest + " Capture less, or put what several jobs share in cluster.env().");
    }

    private Blob encodeTask(Object code, SentStaticFields sentStatics) {
        try {
            return encode(code, sentStatics);
        } catch (UnsendableException e) {
            throw refusals.ofTask(code, e);
        }
    }

    private Blob export(String name, @Nullable Object value, SentStaticFields sentStatics) {
        try {
            return encode(value, sentStatics);
        } catch (UnsendableException e) {
            throw refusals.ofExport(name, requireNonNull(value), e);
        }
    }

    /** Encodes a value. If its classes lead to more static fields that share objects with it, encodes it again. */
    private Blob encode(@Nullable Object value, SentStaticFields sentStatics) {
        Blob blob = Blob.of(value, backend, sentStatics.shared, ValueWriter.Purpose.OF_JOB, Blob.MAX_BYTES);
        int known = sentStatics.shared.changes();
        try {
            if (sentStatics.include(blob.types()).shared.changes() == known
                    || !sentStatics.shared.overlaps(blob.objects())) {
                blob.retain();
                return blob;
            }
        } finally {
            blob.release();
        }
        return Blob.of(value, backend, sentStatics.shared, ValueWriter.Purpose.OF_JOB, Blob.MAX_BYTES);
    }

    private List<JobPlan.Scope> scopes(Closure closure, SentStaticFields sentStatics, List<Blob> ownedBlobs) {
        List<JobPlan.Scope> scopes = new ArrayList<>();
        for (Closure.Bindings bindings : closure.scopes()) {
            Map<String, Blob> blobs = bindings.blobs();
            if (blobs == null) {
                blobs = new LinkedHashMap<>();
                for (Map.Entry<String, @Nullable Object> binding :
                        bindings.values().entrySet()) {
                    Blob blob = keep(ownedBlobs, export(binding.getKey(), binding.getValue(), sentStatics));
                    blobs.put(binding.getKey(), blob);
                    sentStatics.shared.add(
                            JobPlan.Scope.sharedName(false, scopes.size(), binding.getKey()),
                            blob.objects(),
                            blob,
                            Lifetime.JOB);
                }
            }
            scopes.add(new JobPlan.Scope(bindings.scope(), blobs, bindings.blobs() != null));
        }
        return scopes;
    }

    private static Blob keep(List<Blob> ownedBlobs, Blob blob) {
        ownedBlobs.add(blob);
        return blob;
    }

    /** Returns an exception if the task calls a class whose static methods this thread has mocked, or else null. */
    public static @Nullable UnsendableException staticMockIn(ReachableCode reach) {
        for (Class<?> callee : MockDetector.areInUse() ? reach.staticCallees() : Set.<Class<?>>of()) {
            if (MockDetector.isMock(callee)) {
                return new UnsendableException(
                        "calls " + Text.type(callee) + ", whose static methods Mockito has mocked only in this thread",
                        "Call mockStatic inside the task, or give the task the value that the stub returns.",
                        null);
            }
        }
        return null;
    }
}
