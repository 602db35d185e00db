package dev.dopar;

import dev.dopar.internal.task.RunningTask;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * The name of an exported value. Keys with one name are equal. Immutable.
 *
 * @param <V> the value's type
 */
public final class Key<V extends @Nullable Object> {
    private final String name;

    private Key(String name) {
        this.name = name;
    }

    /**
     * {@return the key with this name}
     *
     * @param <V> the value's type
     * @param name not blank
     */
    public static <V extends @Nullable Object> Key<V> of(String name) {
        if (name.isBlank()) {
            throw new IllegalArgumentException("A key's name must not be blank, but was \"" + name + "\"");
        }
        return new Key<>(name);
    }

    /** {@return the name} */
    public String name() {
        return name;
    }

    /**
     * {@return the value that the running task's job, or else its cluster, exports under this name}
     *
     * @throws NoSuchElementException if there is none; the message lists the scopes searched and the nearest names
     * @throws IllegalStateException outside a task
     */
    @SuppressWarnings({"unchecked", "NullAway"}) // null may be exported
    public V get() {
        RunningTask task = RunningTask.current();
        if (task == null) {
            throw new IllegalStateException(
                    "Key.get() works only inside a task. To read \"" + name + "\" here, use env.get(key).");
        }
        return (V) task.exports().get(name);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key<?> that && name.equals(that.name);
    }

    @Override
    public int hashCode() {
        return name.hashCode();
    }

    @Override
    public String toString() {
        return name;
    }
}
