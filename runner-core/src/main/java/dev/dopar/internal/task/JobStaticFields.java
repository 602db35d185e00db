package dev.dopar.internal.task;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.closure.FieldVersions;
import dev.dopar.internal.closure.StaticFieldInstaller;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.WarningHints;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.graph.SharedObjects;
import dev.dopar.internal.warning.LibrarySettings;
import dev.dopar.internal.warning.LostWriteDetector;
import dev.dopar.internal.warning.WatchedJob;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The static fields of a loaded job, or of one chunk of calls. Fetches those that are missing, and has each one watched. */
final class JobStaticFields implements StaticFieldInstaller.Job, FieldVersions.SetUpListener {
    final LostWriteDetector audit;

    private final JobPlan plan;
    private final LoadedJob.Host host;
    private final WatchedJob job;
    private final FieldVersions versions;
    private final StaticFieldInstaller installer;
    private volatile WarningHints hints = WarningHints.NONE;
    private volatile long chunk;
    private Map<String, String> checkedSettings = Map.of();

    JobStaticFields(JobPlan plan, LoadedJob.Host host, SharedObjects shared, WatchedJob job) {
        this.plan = plan;
        this.host = host;
        this.job = job;
        this.audit = new LostWriteDetector(job);
        this.versions = new FieldVersions(plan, host.loaders(), shared, this);
        this.installer =
                new StaticFieldInstaller(host.loaders(), shared, versions, plan.has(JobPlan.Flag.HAS_CHECKPOINT), this);
    }

    /** Gives the fields the values that a chunk's tasks are to see. */
    void install(Chunk next) throws ReflectiveOperationException {
        chunk = next.first();
        take(next.needs().hints());
        installer.install(next.statics());
    }

    boolean isFor(Chunk other) {
        return chunk == other.first();
    }

    Set<String> typesWritten() {
        return hints.typesWritten();
    }

    void checkSettings() throws ReflectiveOperationException {
        if (!hints.settings().equals(checkedSettings)) {
            checkedSettings = hints.settings();
            LibrarySettings.check(checkedSettings, host.loaders(), job);
        }
    }

    void afterSetUp() throws IllegalAccessException {
        versions.afterSetUp();
        if (host.loaders().onWorker()) {
            host.setUpDefaults().afterSetUp(plan.caller().jvmDefaults());
        }
    }

    /** Warns of lost writes, to large values only if {@code thorough}. */
    void checkWrites(boolean thorough) {
        audit.check(thorough);
        if (host.loaders().onWorker() && plan.kind() != JobPlan.Kind.SETUP) {
            audit.checkJvmDefaults(hints.typesWritten());
        }
    }

    void close() {
        installer.deactivate();
    }

    @Override
    public List<StaticFieldValue> fetch(String field, int known) {
        Chunk.Needs found = requireNonNull(plan.lateStatics()).find(field, known, chunk);
        take(found.hints());
        for (String warning : found.hints().warnings()) {
            job.warn(warning, warning);
        }
        return found.statics();
    }

    @Override
    public @Nullable Thread mute(@Nullable Thread thread) {
        return host.mute().apply(thread);
    }

    @Override
    public void restoreDefaults() {
        host.setUpDefaults().apply(plan.caller().jvmDefaults());
    }

    @Override
    public void installed(String name, Field field) {
        String how = hints.watches().get(name);
        if (how != null && plan.kind() != JobPlan.Kind.SETUP) {
            audit.watchStatic(field, how);
        }
    }

    @Override
    public void warn(String key, String text) {
        job.warn(key, text);
    }

    @Override
    public void lost(Field field) {
        job.warn(
                "set-up " + field,
                "The program has changed the static field `" + Text.member(field)
                        + "`, so workers take its value and lose what everywhere(...) had put in it. Call everywhere(...) again after the change, or let it fill a field of its own.");
    }

    @Override
    public void keptAfterChange(String name, Field field) {
        if (plan.kind() != JobPlan.Kind.SETUP && hints.watches().containsKey(WarningHints.EMPTIED + name)) {
            job.warn(
                    "set-up " + field,
                    "Workers keep what everywhere(...) has put in the static field `" + Text.member(field)
                            + "`, and cannot see whether the program has emptied it since. Empty it in everywhere(...) too, or leave it to the tasks to fill.");
        }
    }

    /** Takes hints unless they are older. A chunk may have been encoded before the answer to a question. */
    private void take(WarningHints next) {
        if (next.watches().size() >= hints.watches().size()
                && next.typesWritten().size() >= hints.typesWritten().size()) {
            hints = next;
        }
    }
}
