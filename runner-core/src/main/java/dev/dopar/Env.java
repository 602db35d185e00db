package dev.dopar;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.closure.Closure;
import dev.dopar.internal.closure.LoadedExports;
import dev.dopar.internal.job.JobEngine;
import dev.dopar.internal.job.call.ClusterExports;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.value.graph.Blob;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A named scope of values for tasks, with an optional parent. A name is looked up here and then in each parent.
 *
 * <p>Thread-safe; each change to one scope is atomic. A change to a locked binding or scope throws
 * {@link IllegalStateException}, naming both. A task sees its environment locked.
 */
public final class Env {
    /** A value on a worker, decoded when first read. */
    private record Unread(LoadedExports exports, JobPlan.Scope scope) {}

    private final String name;
    private final @Nullable Env parent;
    private final Map<String, @Nullable Object> values = new LinkedHashMap<>();
    private final Set<String> lockedNames = new HashSet<>();
    private @Nullable String lockedBecause;

    /** Null except in a cluster's scope, which uses the engine to encode each value when it is put. */
    private final transient @Nullable JobEngine engine;

    private final transient Map<String, Blob> blobs = new LinkedHashMap<>();
    private transient volatile long version;

    private Env(String name, @Nullable Env parent, @Nullable JobEngine engine) {
        if (name.isBlank()) {
            throw new IllegalArgumentException("A scope's name must not be blank, but was \"" + name + "\"");
        }
        this.name = name;
        this.parent = parent;
        this.engine = engine;
    }

    /**
     * {@return an empty scope with no parent}
     *
     * @param name for messages; not blank
     */
    public static Env named(String name) {
        return new Env(name, null, null);
    }

    /**
     * {@return an empty scope whose parent is this one}
     *
     * @param childName for messages; not blank
     */
    public Env child(String childName) {
        return new Env(childName, this, null);
    }

    /** {@return this scope's name} */
    public String name() {
        return name;
    }

    /** {@return the scopes that a lookup searches: this one, then its parents} */
    public List<Env> chain() {
        List<Env> chain = new ArrayList<>();
        for (Env scope = this; scope != null; scope = scope.parent) {
            chain.add(scope);
        }
        return Collections.unmodifiableList(chain);
    }

    /**
     * Binds a name in this scope.
     *
     * @param <V> the value's type
     * @param key the name
     * @param value the value, which may be null
     * @return this scope
     * @throws ShippingException if this is a cluster's scope and the value cannot be sent
     */
    public <V extends @Nullable Object> Env put(Key<V> key, V value) {
        return putAll(Collections.singletonMap(key.name(), value));
    }

    /**
     * Binds several names in this scope: all of them, or if one cannot be bound, none.
     *
     * @param bindings values by name
     * @return this scope
     */
    public synchronized Env putAll(Map<String, ?> bindings) {
        Map<String, Blob> copies = new LinkedHashMap<>();
        try {
            for (Map.Entry<String, ?> binding : bindings.entrySet()) {
                checkUnlocked(Key.of(binding.getKey()).name());
                if (engine != null) {
                    engine.checkOpen();
                    Map<String, Blob> others = new LinkedHashMap<>(blobs);
                    others.putAll(copies);
                    copies.put(binding.getKey(), engine.encoder().export(binding.getKey(), binding.getValue(), others));
                }
            }
        } catch (RuntimeException e) {
            copies.values().forEach(Blob::release);
            throw e;
        }
        values.putAll(bindings);
        copies.forEach((key, copy) -> release(blobs.put(key, copy)));
        version++;
        return this;
    }

    /**
     * Changes a name in the nearest scope that has it.
     *
     * @param <V> the value's type
     * @param key the name
     * @param value the new value
     * @return the scope that was changed
     * @throws NoSuchElementException if no scope has the name
     */
    public <V extends @Nullable Object> Env assign(Key<V> key, V value) {
        return where(key).orElseThrow(() -> missing(key)).put(key, value);
    }

    /**
     * {@return the value in the nearest scope that has the name}
     *
     * @param <V> the value's type
     * @param key the name
     * @throws NoSuchElementException if no scope has it; the message lists the scopes searched and the nearest names
     */
    @SuppressWarnings({"unchecked", "NullAway"}) // null may be bound
    public <V extends @Nullable Object> V get(Key<V> key) {
        return (V) where(key).orElseThrow(() -> missing(key)).valueOf(key.name());
    }

    /**
     * {@return the value in the nearest scope that has the name; empty if none has, or the value is null}
     *
     * @param <V> the value's type
     * @param key the name
     */
    @SuppressWarnings("unchecked")
    public <V> Optional<V> find(Key<V> key) {
        return where(key).map(scope -> (V) scope.valueOf(key.name()));
    }

    /**
     * {@return whether this scope or a parent has the name}
     *
     * @param key the name
     */
    public boolean contains(Key<?> key) {
        return where(key).isPresent();
    }

    /**
     * {@return whether this scope itself has the name}
     *
     * @param key the name
     */
    public synchronized boolean containsHere(Key<?> key) {
        return values.containsKey(key.name());
    }

    /**
     * {@return the nearest scope that has the name}
     *
     * @param key the name
     */
    public Optional<Env> where(Key<?> key) {
        return chain().stream().filter(scope -> scope.containsHere(key)).findFirst();
    }

    /** {@return the names in this scope itself, as they are now, in the order in which they were bound} */
    public synchronized Set<String> names() {
        return Collections.unmodifiableSet(new LinkedHashSet<>(values.keySet()));
    }

    /** {@return the bindings in this scope itself, as they are now; read-only} */
    public synchronized Map<String, @Nullable Object> asMap() {
        Map<String, @Nullable Object> map = new LinkedHashMap<>();
        for (String key : values.keySet()) {
            map.put(key, valueOf(key));
        }
        return Collections.unmodifiableMap(map);
    }

    /**
     * Removes a name from this scope itself.
     *
     * @param key the name
     * @return whether this scope had the name
     */
    public boolean remove(Key<?> key) {
        return !removeIf(key.name()::equals).isEmpty();
    }

    /**
     * Removes a name from the nearest scope that has it, which may uncover an outer one.
     *
     * @param key the name
     * @return whether any scope had it
     */
    public boolean removeWhereBound(Key<?> key) {
        return where(key).map(scope -> scope.remove(key)).orElse(false);
    }

    /**
     * Removes from this scope every name that fails a test. If one of those is locked, nothing is removed.
     *
     * @param keep the test
     * @return the names removed
     */
    public Set<String> retainOnly(Predicate<String> keep) {
        return removeIf(keep.negate());
    }

    /**
     * Locks one binding of this scope permanently.
     *
     * @param key the name
     * @return this scope
     * @throws NoSuchElementException if this scope itself does not have it
     */
    public synchronized Env lock(Key<?> key) {
        if (!containsHere(key)) {
            throw new NoSuchElementException(LoadedExports.missing(key.name(), List.of(name), values.keySet()));
        }
        lockedNames.add(key.name());
        return this;
    }

    /**
     * Locks this scope permanently: nothing can be added, changed or removed. Its parents and children are not locked.
     *
     * @return this scope
     */
    public synchronized Env lock() {
        lockedBecause = lockedBecause == null ? "the scope is locked" : lockedBecause;
        return this;
    }

    /**
     * {@return each name that more than one scope of the {@link #chain()} has, with those scopes' names} The first of
     * them shadows the rest.
     */
    public Map<String, List<String>> shadows() {
        Map<String, List<String>> holders = new LinkedHashMap<>();
        for (Env scope : chain()) {
            for (String key : scope.names()) {
                holders.computeIfAbsent(key, unbound -> new ArrayList<>()).add(scope.name);
            }
        }
        holders.values().removeIf(scopes -> scopes.size() < 2);
        return Collections.unmodifiableMap(holders);
    }

    /** {@return the chain that lookups search, with each scope's names, and which names shadow which scopes} */
    @Override
    public String toString() {
        StringBuilder text = new StringBuilder(
                chain().stream().map(scope -> scope.name + " " + scope.names()).collect(Collectors.joining(" -> ")));
        shadows()
                .forEach((key, scopes) -> text.append("\n" + key + " in " + scopes.get(0) + " shadows "
                        + String.join(", ", scopes.subList(1, scopes.size()))));
        return text.toString();
    }

    static Env ofCluster(JobEngine engine) {
        return new Env("cluster", null, engine);
    }

    static Env readOnly(LoadedExports exports) {
        Env env = null;
        for (int i = exports.scopes().size() - 1; i >= 0; i--) {
            JobPlan.Scope scope = exports.scopes().get(i);
            env = new Env(scope.name(), env, null);
            env.lockedBecause = "a task's environment is read-only. Return the value from the task instead";
            for (String key : scope.values().keySet()) {
                env.values.put(key, new Unread(exports, scope));
            }
        }
        return requireNonNull(env);
    }

    ClusterExports asClusterExports() {
        return new ClusterExports() {
            @Override
            public long version() {
                return version;
            }

            @Override
            public Closure.Bindings retain() {
                synchronized (Env.this) {
                    for (Blob blob : blobs.values()) {
                        blob.retain();
                    }
                    return new Closure.Bindings(name, asMap(), new LinkedHashMap<>(blobs));
                }
            }
        };
    }

    private synchronized @Nullable Object valueOf(String key) {
        Object value = values.get(key);
        return value instanceof Unread unread ? unread.exports().valueOf(unread.scope(), key) : value;
    }

    private synchronized Set<String> removeIf(Predicate<String> test) {
        Set<String> removed = new LinkedHashSet<>(values.keySet());
        removed.removeIf(test.negate());
        removed.forEach(this::checkUnlocked);
        for (String key : removed) {
            values.remove(key);
            release(engine == null ? null : blobs.remove(key));
        }
        version++;
        return removed;
    }

    private void checkUnlocked(String key) {
        if (lockedBecause != null || lockedNames.contains(key)) {
            throw new IllegalStateException("Cannot change \"" + key + "\" in the scope \"" + name + "\": "
                    + (lockedBecause == null ? "the binding is locked" : lockedBecause) + ".");
        }
    }

    private NoSuchElementException missing(Key<?> key) {
        return new NoSuchElementException(LoadedExports.missing(
                key.name(),
                chain().stream().map(Env::name).toList(),
                chain().stream().flatMap(scope -> scope.names().stream()).toList()));
    }

    private static void release(@Nullable Blob blob) {
        if (blob != null) {
            blob.release();
        }
    }
}
