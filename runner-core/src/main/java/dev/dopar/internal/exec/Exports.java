package dev.dopar.internal.exec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.JobPlan;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A job's exported values, as its tasks see them. */
public final class Exports {
    private final List<JobPlan.Scope> scopes;
    private final Loaders loaders;
    private final Map<Long, Optional<Object>> standing;
    private final WriteAudit audit;
    private final Map<Blob, Optional<Object>> used = new ConcurrentHashMap<>();

    /** {@code standing} holds the cluster's values by blob id, decoded, from job to job. */
    Exports(List<JobPlan.Scope> scopes, Loaders loaders, Map<Long, Optional<Object>> standing, WriteAudit audit) {
        this.scopes = scopes;
        this.loaders = loaders;
        this.standing = standing;
        this.audit = audit;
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
        Optional<Object> known = used.get(blob);
        return (known == null ? load(scope, name, blob) : known).orElse(null);
    }

    private synchronized Optional<Object> load(JobPlan.Scope scope, String name, Blob blob) {
        Optional<Object> value = used.getOrDefault(blob, standing.get(blob.id()));
        if (value == null) {
            value = Optional.ofNullable(blob.read(loaders));
        }
        if (scope.standing()) {
            standing.put(blob.id(), value);
        }
        if (used.put(blob, value) == null) {
            audit.watchValue("the export `" + name + "`", value.orElse(null));
        }
        return value;
    }
}
