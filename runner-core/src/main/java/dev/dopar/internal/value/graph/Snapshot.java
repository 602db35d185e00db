package dev.dopar.internal.value.graph;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.value.codec.ObjectState;
import dev.dopar.internal.value.compare.ValueComparison;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The state of every object in some values, to tell later whether anything that an object leads to has changed. A check
 * reads each of those objects once, which takes a small part of the time that encoding them would. Not thread-safe.
 */
public final class Snapshot {
    private static final class Node {
        final ObjectState state;

        /** Whether a JDK object made this one on demand, so that only its parts can change. */
        boolean isTemporary;

        Node @Nullable [] parts;
        int checkedAt;
        boolean changed;

        Node(ObjectState state) {
            this.state = state;
        }
    }

    private final Map<Object, Node> nodes = new IdentityHashMap<>();
    private final Map<Field, Boolean> filledByGetter = new HashMap<>();

    private final ClassLoaderIds loaders;
    private final Consumer<Object> addValueHolding;
    private int moment = 1;

    /** Creates an empty snapshot. {@code addValueHolding} is asked to {@link #add} any object that it lacks. */
    Snapshot(ClassLoaderIds loaders, Consumer<Object> addValueHolding) {
        this.loaders = loaders;
        this.addValueHolding = addValueHolding;
    }

    /** Takes a snapshot of a value as it is now. */
    public static Snapshot of(Object value, ClassLoaderIds loaders) {
        Snapshot snapshot = new Snapshot(loaders, unknown -> {});
        snapshot.add(List.of(value), null, object -> false);
        return snapshot;
    }

    /**
     * Records the state of these objects and of all that they lead to, short of those that are {@code skipped}. With
     * {@code counterparts}, the objects are a fresh copy, and their counterparts are expected to have that state.
     */
    void add(
            Collection<@Nullable Object> roots, @Nullable Map<Object, Object> counterparts, Predicate<Object> skipped) {
        Deque<Object> queue = new ArrayDeque<>();
        Consumer<@Nullable Object> meet = object -> {
            if (object != null && !ObjectState.isPlain(object)) {
                queue.add(object);
            }
        };
        roots.forEach(meet);
        while (!queue.isEmpty()) {
            Object object = queue.poll();
            Object watched = counterparts == null ? object : counterparts.getOrDefault(object, object);
            if (!nodes.containsKey(watched) && !skipped.test(watched)) {
                Node node = new Node(new ObjectState(object));
                nodes.put(watched, node);
                node.state.forEachPart(meet);
                if (counterparts != null) {
                    node.isTemporary = !counterparts.containsKey(object);
                    node.state.translate(part -> counterparts.getOrDefault(part, part));
                }
            }
        }
    }

    /** Forgets what the checks so far have found, since other code has run. */
    public void nextMoment() {
        moment++;
    }

    /** Returns whether the object has been checked at this moment, so that {@link #isUnchanged} costs nothing. */
    boolean hasChecked(Object object) {
        Node node = nodes.get(object);
        return node != null && node.checkedAt == moment;
    }

    /** Returns whether the object, and all that it leads to, is as it was. */
    public boolean isUnchanged(Object object) {
        Node root = nodeOf(object);
        if (root == null || root.checkedAt == moment) {
            return root != null && !root.changed;
        }
        List<Node> reached = new ArrayList<>(List.of(root));
        root.checkedAt = moment;
        boolean anyChanged = false;
        for (int i = 0; i < reached.size(); i++) {
            Node node = reached.get(i);
            node.changed = !node.isTemporary && !isCurrent(node.state);
            anyChanged |= node.changed;
            for (Node part : partsOf(node)) {
                if (part.checkedAt != moment) {
                    part.checkedAt = moment;
                    part.changed = false;
                    reached.add(part);
                }
                anyChanged |= part.changed;
            }
        }
        if (anyChanged) {
            markHolders(reached);
        }
        return !root.changed;
    }

    /** Marks each object that leads to a changed one as changed. */
    private void markHolders(List<Node> reached) {
        Map<Node, List<Node>> holders = new IdentityHashMap<>();
        for (Node node : reached) {
            for (Node part : partsOf(node)) {
                holders.computeIfAbsent(part, key -> new ArrayList<>(1)).add(node);
            }
        }
        Deque<Node> changed = new ArrayDeque<>();
        holders.keySet().stream().filter(node -> node.changed).forEach(changed::add);
        while (!changed.isEmpty()) {
            for (Node holder : holders.getOrDefault(changed.poll(), Collections.emptyList())) {
                if (!holder.changed) {
                    holder.changed = true;
                    changed.add(holder);
                }
            }
        }
    }

    private boolean isCurrent(ObjectState state) {
        try {
            for (int i = 0; i < state.fields.length; i++) {
                if (!state.hasSameField(i) && !isSameWhenRead(state, i)) {
                    return false;
                }
            }
            return state.hasSameItems((before, now) -> new ValueComparison().areSame(before, now));
        } catch (RuntimeException | LinkageError e) {
            // Another thread is changing the object.
            return false;
        }
    }

    /** Returns whether a field that was empty has only been filled by its own getter, or could not be sent. */
    private boolean isSameWhenRead(ObjectState state, int position) {
        Field field = state.fields[position];
        if (state.isCachedHash(position)) {
            return true;
        } else if (state.values[position] != null) {
            return false;
        }
        return filledByGetter.computeIfAbsent(field, FieldUsage::isFilledByItsGetter)
                || (!loaders.onWorker()
                        && CopyComparison.isLeftBehind(field, null, state.presentValue(position), loaders));
    }

    private Node[] partsOf(Node node) {
        if (node.parts == null) {
            List<Node> parts = new ArrayList<>();
            node.state.forEachPart(part -> {
                Node known = part == null || ObjectState.isPlain(part) ? null : nodeOf(part);
                if (known != null) {
                    parts.add(known);
                }
            });
            node.parts = parts.toArray(new Node[0]);
        }
        return node.parts;
    }

    private @Nullable Node nodeOf(Object object) {
        if (!nodes.containsKey(object)) {
            addValueHolding.accept(object);
        }
        return nodes.get(object);
    }
}
