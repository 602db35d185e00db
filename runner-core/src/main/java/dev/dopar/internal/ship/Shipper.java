package dev.dopar.internal.ship;

import static java.util.Objects.requireNonNull;

import dev.dopar.ShippingException;
import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bridge.Api;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.Reach;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.Unshippable;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.StaticValue;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Encodes what jobs send to one cluster. Thread-safe. */
public final class Shipper {
    /** A job that sends more than this says so. */
    public static final long WARN_BYTES = 128_000_000;

    /** A job's closure and exports, encoded, and its statics. Whoever has it must release both. */
    public record Packed(@Nullable Blob task, @Nullable Blob merge, List<JobPlan.Scope> scopes, JobStatics statics) {}

    private final Backend backend;
    private final StaticShipper statics;
    private final Set<String> differencesShown = ConcurrentHashMap.newKeySet();

    public Shipper(Backend backend) {
        this.backend = backend;
        this.statics = new StaticShipper(backend);
    }

    /** Throws {@link ShippingException}. The caller holds the blob. */
    public Blob export(String name, @Nullable Object value) {
        try {
            return Blob.of(value, backend.loaders(), backend);
        } catch (Unshippable e) {
            throw Refusals.ofExport(name, requireNonNull(value), e);
        }
    }

    /** Takes over the cargo's blobs. Throws {@link ShippingException}. */
    public Packed pack(Cargo cargo, Consumer<String> warn) {
        List<Blob> own = new ArrayList<>();
        JobStatics reached = staticsOf(cargo, warn);
        try {
            Blob task = keep(own, closure(cargo.task()));
            Blob merge = cargo.merge() == null ? null : keep(own, closure(cargo.merge()));
            List<JobPlan.Scope> scopes = scopes(cargo, own);
            List<Object> types = typesIn(scopes);
            long size = 0;
            for (Blob blob : own) {
                types.addAll(blob.types());
                size += blob.size();
                reached.identityKeys.add(blob);
            }
            for (StaticValue value : reached.include(types).values()) {
                size += value.value().size();
            }
            if (size > WARN_BYTES) {
                reportSize(cargo, size, warn);
            }
            warnOfDifferences(reached.reach(), warn);
            return new Packed(task, merge, scopes, reached);
        } catch (RuntimeException | Error e) {
            own.forEach(Blob::release);
            reached.release();
            cargo.release();
            throw e;
        }
    }

    /** For calls, which travel as inputs and have only the cluster's exports. Takes over the cargo's blobs. */
    public List<JobPlan.Scope> standingScopes(Cargo cargo) {
        return scopes(cargo, new ArrayList<>());
    }

    public JobStatics staticsOf(Cargo cargo, Consumer<String> warn) {
        return new JobStatics(backend.isInProcess() ? null : statics, cargo, warn);
    }

    public void warnOfDifferences(Reach reach, Consumer<String> warn) {
        for (String difference : backend.differences(reach)) {
            if (differencesShown.add(difference)) {
                warn.accept(difference);
            }
        }
    }

    /** Runs nothing and sends nothing. Releases the cargo. */
    public Manifest explain(Cargo cargo) {
        try {
            return Manifest.of(cargo, backend.loaders());
        } finally {
            cargo.release();
        }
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

    private void reportSize(Cargo cargo, long size, Consumer<String> warn) {
        String text =
                "The job at " + Captures.location(cargo.task()) + " sends " + Text.bytes(size) + " to each worker";
        String largest =
                " The largest: " + Manifest.of(cargo, backend.loaders()).largest(3) + ".";
        if (size > Blob.MAX_BYTES) {
            throw Api.get()
                    .shippingException(
                            text + ", past the limit of " + Text.bytes(Blob.MAX_BYTES) + "." + largest
                                    + " Write the data to files and send their paths.",
                            null);
        }
        warn.accept(text + "." + largest + " Capture less, or put what several jobs share in cluster.env().");
    }

    private Blob closure(Object code) {
        try {
            return Blob.of(code, backend.loaders(), backend);
        } catch (Unshippable e) {
            throw Refusals.ofTask(code, e);
        }
    }

    private List<JobPlan.Scope> scopes(Cargo cargo, List<Blob> own) {
        List<JobPlan.Scope> scopes = new ArrayList<>();
        for (Cargo.Bindings bindings : cargo.scopes()) {
            Map<String, Blob> blobs = bindings.blobs();
            if (blobs == null) {
                blobs = new LinkedHashMap<>();
                for (Map.Entry<String, @Nullable Object> binding :
                        bindings.values().entrySet()) {
                    blobs.put(binding.getKey(), keep(own, export(binding.getKey(), binding.getValue())));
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
