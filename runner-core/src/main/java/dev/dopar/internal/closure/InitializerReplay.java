package dev.dopar.internal.closure;

import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Runs, on a worker, class initializers that the program has already run. The program's values show what those did to other
 * classes' static fields, such as adding to a registry, so they must not do it again. They are given throwaway copies.
 */
final class InitializerReplay {
    private final ClassLoaderIds loaders;
    private final SharedObjects copies = new SharedObjects();

    /** Each field that holds a throwaway copy, with what it held before. */
    private final Map<WorkerField, FieldVersion> displaced = new HashMap<>();

    private final Map<String, Blob.Copy> decoded = new HashMap<>();
    private final List<Class<?>> started = new ArrayList<>();
    private final Set<String> tried = new HashSet<>();

    InitializerReplay(ClassLoaderIds loaders) {
        this.loaders = loaders;
    }

    void initialize(StaticFieldValue initialized) throws ClassNotFoundException {
        Class<?> type = StaticFieldValue.ownerNamed(initialized.name(), loaders);
        started.add(type);
        try {
            Class.forName(type.getName(), true, type.getClassLoader());
        } catch (ExceptionInInitializerError | NoClassDefFoundError e) {
            // A task that needs the class reports the error.
        }
    }

    /** Puts a copy in a field that an initializer is about to use. The copy may point into any of {@code all}. */
    void lend(WorkerField field, StaticFieldValue value, Collection<StaticFieldValue> all)
            throws ReflectiveOperationException {
        StaticVariable.initialize(field.field);
        if (value.role() != StaticFieldValue.Role.COPY
                || !StaticVariable.isInitialized(field.field)
                || displaced.containsKey(field)) {
            return;
        }
        FieldVersion own = field.ownUnlessInUse();
        if (own != null
                && started.stream().anyMatch(type -> ReachableCode.isChangedByInitializerOf(type, field.field))) {
            // The program's registry already has the entry, and might refuse it.
            lend(field, own);
            return;
        }
        for (StaticFieldValue other : all) {
            if (other.hasValue() && !tried.contains(other.name())) {
                copies.addUnread(other.sharedName(), () -> copyOf(other));
            }
        }
        Blob.Copy copy = copyOf(value);
        if (copy != null) {
            lend(field, new FieldVersion(0, copy, false, copies));
        }
    }

    private void lend(WorkerField field, FieldVersion version) throws ReflectiveOperationException {
        displaced.put(field, field.shown());
        field.show(version);
        field.setReady(true);
    }

    void restore() throws ReflectiveOperationException {
        for (Map.Entry<WorkerField, FieldVersion> field : displaced.entrySet()) {
            field.getKey().setReady(false);
            field.getKey().show(field.getValue());
        }
    }

    private Blob.@Nullable Copy copyOf(StaticFieldValue value) {
        if (!tried.contains(value.name()) && !needsUnfinishedClass(value.value())) {
            tried.add(value.name());
            try {
                Blob.Copy copy = value.value().read(loaders, copies);
                copies.add(value.sharedName(), copy.objects(), value.value(), SharedObjects.Lifetime.STATIC_FIELD);
                decoded.put(value.name(), copy);
            } catch (UnsendableException e) {
                // The value needs a class that is being initialized, so the field keeps the worker's own.
            }
        }
        return decoded.get(value.name());
    }

    /** Returns whether decoding would start an initializer that reads a class which is still being initialized. */
    private boolean needsUnfinishedClass(Blob blob) {
        Set<String> unfinished = unfinishedClasses();
        return blob.readTypes(loaders).stream()
                .map(ClassLoaderIds::classBehind)
                .filter(type -> !type.isArray() && !ClassOrigin.isJdk(type) && !ClassInitialization.isInitialized(type))
                .flatMap(type -> ReachableCode.usedByInitializerOf(type).stream())
                .anyMatch(used -> unfinished.contains(used.getDeclaringClass().getName()));
    }

    /** Returns the names of the classes that this thread is initializing. */
    static Set<String> unfinishedClasses() {
        return StackWalker.getInstance()
                .walk(frames -> frames.filter(frame -> frame.getMethodName().equals("<clinit>"))
                        .map(StackWalker.StackFrame::getClassName)
                        .collect(Collectors.toSet()));
    }
}
