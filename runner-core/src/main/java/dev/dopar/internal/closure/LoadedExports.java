package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A job's exports as its tasks see them. Each value is decoded once, at the latest on first use. Thread-safe. */
public final class LoadedExports {
    private final List<JobPlan.Scope> scopes;
    private final ClassLoaderIds loaders;
    private final Map<Long, Blob.Copy> clusterExports;
    private final SharedObjects shared;
    private final BiConsumer<String, @Nullable Object> onFirstUse;
    private final Map<Blob, Optional<Object>> decoded = new ConcurrentHashMap<>();

    /** {@code clusterExports} caches the cluster's decoded exports by blob id, from job to job. */
    public LoadedExports(
            List<JobPlan.Scope> scopes,
            ClassLoaderIds loaders,
            Map<Long, Blob.Copy> clusterExports,
            SharedObjects shared,
            BiConsumer<String, @Nullable Object> onFirstUse) {
        this.scopes = scopes;
        this.loaders = loaders;
        this.clusterExports = clusterExports;
        this.shared = shared;
        this.onFirstUse = onFirstUse;
        for (JobPlan.Scope scope : scopes) {
            for (String name : scope.clusterWide() ? scope.values().keySet() : Set.<String>of()) {
                shared.addUnread(JobPlan.Scope.sharedName(true, 0, name), () -> valueOf(scope, name));
            }
        }
    }

    /** Decodes the job's own exports. The cluster's are decoded only when they are needed. */
    public void readAll() {
        for (JobPlan.Scope scope : scopes) {
            for (String name :
                    scope.clusterWide() ? Set.<String>of() : scope.values().keySet()) {
                valueOf(scope, name);
            }
        }
    }

    /** Makes tasks see this very object, instead of a decoded copy. */
    public void use(JobPlan.Scope scope, String name, @Nullable Object value) {
        decoded.put(requireNonNull(scope.values().get(name)), Optional.ofNullable(value));
    }

    public List<JobPlan.Scope> scopes() {
        return scopes;
    }

    public @Nullable Object get(String name) {
        for (JobPlan.Scope scope : scopes) {
            if (scope.values().containsKey(name)) {
                return valueOf(scope, name);
            }
        }
        List<String> chain = new ArrayList<>();
        List<String> names = new ArrayList<>();
        for (JobPlan.Scope scope : scopes) {
            chain.add(scope.name());
            names.addAll(scope.values().keySet());
        }
        throw new NoSuchElementException(missing(name, chain, names)
                + " Export it with job.export(key, value) or cluster.env().put(key, value).");
    }

    public static String missing(String name, List<String> chain, Collection<String> names) {
        return "Nothing is bound to \"" + name + "\". Searched: " + String.join(" -> ", chain) + "."
                + (names.isEmpty() ? "" : " Nearest names: " + String.join(", ", Text.nearest(name, names)) + ".");
    }

    public @Nullable Object valueOf(JobPlan.Scope scope, String name) {
        Blob blob = requireNonNull(scope.values().get(name));
        Optional<Object> known = decoded.get(blob);
        return (known == null ? load(scope, name, blob) : known).orElse(null);
    }

    private synchronized Optional<Object> load(JobPlan.Scope scope, String name, Blob blob) {
        Optional<Object> value = decoded.get(blob);
        if (value != null) {
            return value;
        }
        Blob.Copy copy = clusterExports.get(blob.id());
        copy = copy == null ? blob.read(loaders, shared) : copy;
        if (scope.clusterWide()) {
            clusterExports.put(blob.id(), copy);
        }
        int position = 0;
        while (scopes.get(position) != scope) {
            position++;
        }
        shared.add(
                JobPlan.Scope.sharedName(scope.clusterWide(), position, name),
                copy.objects(),
                blob,
                scope.clusterWide() ? SharedObjects.Lifetime.CLUSTER : SharedObjects.Lifetime.JOB);
        value = Optional.ofNullable(copy.value());
        decoded.put(blob, value);
        onFirstUse.accept(name, copy.value());
        return value;
    }
}
