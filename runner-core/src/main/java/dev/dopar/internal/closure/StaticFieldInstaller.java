package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.StaticFieldValue.Role;
import dev.dopar.internal.util.ClassCache;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedObjects;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Gives a worker's static fields the program's values, for one job or one chunk of calls. The fields that were sent ahead
 * are set before any task runs. When a task uses another, its guard calls {@link #touched}, which asks the program.
 *
 * <p>Any of a task's threads may do that, also from a class initializer. So no lock is held while a value is decoded or
 * a class is initialized.
 */
public final class StaticFieldInstaller {
    private static final ClassCache<WorkerField> GUARDED = ClassCache.of(StaticFieldInstaller::fieldOfGuard);

    private static final ThreadLocal<@Nullable InitializerReplay> REPLAY = new ThreadLocal<>();

    /** The fields whose values this thread is decoding. */
    private static final ThreadLocal<@Nullable Set<WorkerField>> DECODING = new ThreadLocal<>();

    private static volatile @Nullable StaticFieldInstaller active;

    /** What an installer needs from its job. */
    public interface Job {
        /** Asks the program for a field. {@code known} is how many of the job's fields have arrived. */
        List<StaticFieldValue> fetch(String field, int known);

        /** Discards the output of this thread, or of none. Returns the thread that was muted until now. */
        @Nullable
        Thread mute(@Nullable Thread thread);

        /** Puts back the program's system properties, time zone and locales, which an initializer may have set. */
        void restoreDefaults();

        /** Is told of a field once it has its value, before any task has used it. */
        void installed(String name, Field field);

        /** Sends a warning to the program, which shows it once for each {@code key}. */
        void warn(String key, String text);
    }

    private final ClassLoaderIds loaders;
    private final SharedObjects shared;
    private final Job job;
    private final FieldVersions versions;
    private final boolean reportsUninitialized;
    private final Map<String, StaticFieldValue> sent = new ConcurrentHashMap<>();
    private final Map<String, Boolean> asked = new ConcurrentHashMap<>();

    /** The fields that tasks may use, each with its version unless the worker keeps its own value. */
    private final Map<WorkerField, Optional<FieldVersion>> installed = new ConcurrentHashMap<>();

    /** With {@code reportsUninitialized}, it also asks for a field whose class the program has not initialized. */
    public StaticFieldInstaller(
            ClassLoaderIds loaders,
            SharedObjects shared,
            FieldVersions versions,
            boolean reportsUninitialized,
            Job job) {
        this.loaders = loaders;
        this.shared = shared;
        this.versions = versions;
        this.reportsUninitialized = reportsUninitialized;
        this.job = job;
    }

    /** Is called by a field's guard when the running job has not used that field yet. */
    public static void touched(Class<?> guard) throws ReflectiveOperationException {
        WorkerField field = GUARDED.get(guard);
        field.attach(guard);
        StaticFieldInstaller installer = active;
        if (installer != null) {
            installer.use(field);
        }
    }

    /** Lets go of the job that ran last. */
    public static void deactivateAll() {
        StaticFieldInstaller last = active;
        if (last != null) {
            last.deactivate();
        }
    }

    /** Makes this the running job, and installs those of the values that are new to it. */
    public void install(List<StaticFieldValue> values) throws ReflectiveOperationException {
        if (active != this && loaders.onWorker()) {
            deactivateAll();
            active = this;
            showInstalled();
        }
        List<StaticFieldValue> added = receive(values);
        Map<StaticFieldValue, WorkerField> copied = new IdentityHashMap<>(added.size());
        for (StaticFieldValue value : added) {
            if (loaders.onWorker() && value.hasValue() && value.role() != Role.SHARED_INPUT) {
                Field field = StaticFieldValue.fieldNamed(value.name(), loaders);
                if (field.trySetAccessible()) {
                    copied.put(value, WorkerField.of(field));
                    versions.expect(WorkerField.of(field), value);
                }
            }
        }
        List<StaticFieldValue> last = new ArrayList<>(0);
        for (StaticFieldValue value : added) {
            WorkerField field = copied.get(value);
            if (field != null && versions.mayKeep(field, value)) {
                last.add(value);
            } else {
                installAhead(value);
            }
        }
        for (StaticFieldValue value : last) {
            installAhead(value);
        }
    }

    public void deactivate() {
        if (active == this) {
            active = null;
            guardInstalled();
            for (Map.Entry<WorkerField, Optional<FieldVersion>> field : installed.entrySet()) {
                if (field.getValue().isEmpty()) {
                    field.getKey().noteUsedWith(installed.keySet());
                }
            }
        }
    }

    private void guardInstalled() {
        try {
            for (WorkerField field : installed.keySet()) {
                field.setReady(false);
            }
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("A guard lacks its flag", e);
        }
    }

    /** Takes in values, and replays the initializers among them. Returns the fields that are new. */
    private List<StaticFieldValue> receive(List<StaticFieldValue> values) throws ReflectiveOperationException {
        List<StaticFieldValue> added = new ArrayList<>(0);
        List<StaticFieldValue> classes = new ArrayList<>(0);
        for (StaticFieldValue value : values) {
            if (sent.putIfAbsent(value.name(), value) == null) {
                (value.role() == Role.INITIALIZED_CLASS ? classes : added).add(value);
                versions.expect(value);
                if (value.hasValue()) {
                    shared.addUnread(value.sharedName(), new Runnable() {
                        @Override
                        public void run() {
                            installAhead(value);
                        }
                    });
                }
            }
        }
        if (!classes.isEmpty() && REPLAY.get() == null) {
            replay(classes);
        }
        return added;
    }

    private void replay(List<StaticFieldValue> classes) throws ReflectiveOperationException {
        InitializerReplay initializers = new InitializerReplay(loaders);
        Thread mutedBefore = job.mute(Thread.currentThread());
        REPLAY.set(initializers);
        guardInstalled();
        try {
            for (StaticFieldValue initialized : classes) {
                initializers.initialize(initialized);
            }
        } finally {
            REPLAY.remove();
            job.mute(mutedBefore);
            initializers.restore();
            job.restoreDefaults();
            showInstalled();
        }
    }

    private void installAhead(StaticFieldValue value) {
        try {
            if (value.role() == Role.SHARED_INPUT) {
                Blob blob = value.value();
                shared.add(value.sharedName(), blob.read(loaders, shared).objects(), blob, SharedObjects.Lifetime.JOB);
                return;
            }
            Field field = StaticFieldValue.fieldNamed(value.name(), loaders);
            if (!field.trySetAccessible()) {
                return;
            } else if (!loaders.onWorker()) {
                // Tasks use the program's own field.
                shared.add(
                        value.sharedName(),
                        value.value().objects(),
                        value.value(),
                        SharedObjects.Lifetime.STATIC_FIELD);
            } else if (value.hasValue()) {
                install(WorkerField.of(field), value);
                return;
            }
            noteConstant(field);
        } catch (ExceptionInInitializerError | NoClassDefFoundError e) {
            // The field's class cannot be initialized on this worker. A task that needs it reports the error.
        } catch (ReflectiveOperationException e) {
            throw UnsendableException.failed("rebuilt", e);
        }
    }

    /** Returns what the program says of a field, and asks it if need be. */
    private @Nullable StaticFieldValue ask(WorkerField field) throws ReflectiveOperationException {
        String name = StaticFieldValue.nameOf(field.field, loaders);
        StaticFieldValue value = sent.get(name);
        if ((value == null || (reportsUninitialized && value.role() == Role.UNINITIALIZED))
                && !asked.containsKey(name)) {
            receive(job.fetch(name, sent.size()));
            asked.put(name, true);
        }
        return sent.get(name);
    }

    private void use(WorkerField field) throws ReflectiveOperationException {
        StaticFieldValue value = ask(field);
        if (reportsUninitialized && (value == null || !value.hasValue())) {
            // The worker's own value may be a cache, so a checkpoint depends on whatever earlier tasks filled it from.
            for (WorkerField source : field.usedWith()) {
                ask(source);
            }
        }
        InitializerReplay initializers = REPLAY.get();
        if (initializers != null) {
            if (value != null) {
                initializers.lend(field, value, sent.values());
            }
            return;
        }
        // If the program has a value, it has run the class's initializer, and printed what that prints.
        boolean isMuted = value != null && value.hasValue();
        Thread mutedBefore = isMuted ? job.mute(Thread.currentThread()) : null;
        try {
            install(field, value);
        } finally {
            if (isMuted) {
                job.mute(mutedBefore);
            }
        }
    }

    private void install(WorkerField field, @Nullable StaticFieldValue value) throws ReflectiveOperationException {
        StaticVariable.initialize(field.field);
        if (!StaticVariable.isInitialized(field.field) || installed.containsKey(field)) {
            // If this thread is still initializing the class, its own value is yet to be built.
            return;
        }
        Set<WorkerField> outer = Objects.requireNonNullElse(DECODING.get(), Set.of());
        if (outer.contains(field)) {
            // Decoding the value has run code that reads the field, as a singleton's readResolve does.
            return;
        }
        FieldVersion version = null;
        try {
            DECODING.set(new HashSet<>(outer));
            requireNonNull(DECODING.get()).add(field);
            version = value == null || !value.hasValue() ? null : versions.choose(field, value);
        } catch (UnsendableException e) {
            if (!outer.isEmpty()
                    || (Modifier.isFinal(field.field.getModifiers())
                            && !InitializerReplay.unfinishedClasses().isEmpty())) {
                // The value may point into one that is still being decoded or initialized, so its next use tries again.
                return;
            }
            refuse(field, e);
        } finally {
            DECODING.set(outer);
        }
        synchronized (field) {
            if (installed.containsKey(field) || active != this) {
                return;
            } else if (version != null) {
                field.show(version);
                shared.add(
                        requireNonNull(value).sharedName(),
                        version.objects,
                        value.value(),
                        SharedObjects.Lifetime.STATIC_FIELD);
            }
            installed.put(field, Optional.ofNullable(version));
        }
        noteConstant(field.field);
        if (value != null) {
            versions.beforeUse(field, value, version);
            job.installed(value.name(), field.field);
        }
        field.setReady(true);
    }

    /** Fails the job, unless the field is final, and so has a value of the worker's own. */
    private void refuse(WorkerField field, UnsendableException problem) {
        String name = Text.member(field.field);
        if (!Modifier.isFinal(field.field.getModifiers())) {
            throw problem.via(name, field.field.getType());
        }
        job.warn(
                "static " + name,
                "The static field `" + name + "` cannot be rebuilt on workers, so each uses its own value. "
                        + problem.problem() + " Set it up in everywhere(...), and accept this with noExport.");
    }

    private void noteConstant(Field field) {
        if (StaticFieldGuards.isStaticFinal(field) && !field.getType().isPrimitive()) {
            shared.addConstant(field);
        }
    }

    private void showInstalled() throws ReflectiveOperationException {
        for (Map.Entry<WorkerField, Optional<FieldVersion>> field : installed.entrySet()) {
            if (field.getValue().isPresent()) {
                field.getKey().show(field.getValue().get());
            }
            field.getKey().setReady(true);
        }
    }

    private static WorkerField fieldOfGuard(Class<?> guard) {
        try {
            Class<?> owner = Class.forName(
                    requireNonNull(StaticFieldGuards.ownerOf(guard.getName())), false, guard.getClassLoader());
            Field field = StaticFieldGuards.fieldOf(owner, guard.getName());
            field.setAccessible(true);
            return WorkerField.of(field);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(guard.getName() + " guards no field", e);
        }
    }
}
