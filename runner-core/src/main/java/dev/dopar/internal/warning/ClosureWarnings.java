package dev.dopar.internal.warning;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.bytecode.ReachableCode;
import dev.dopar.internal.closure.SentStaticFields;
import dev.dopar.internal.closure.StaticFieldEncoder.EncodedField;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.LateStaticFields;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.protocol.WarningHints;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reviews what one job, or one chunk of calls, sends. It warns of what will differ on workers, and tells them what to watch.
 * Thread-safe.
 */
public final class ClosureWarnings implements LateStaticFields {
    public final SentStaticFields statics;

    private final Backend backend;
    private final Set<String> shownInCluster;
    private final WorkerInitializers initializers;
    private final Consumer<String> warn;
    private final LostStateWarnings losses = new LostStateWarnings();
    private WarningHints hints = WarningHints.NONE;
    private @Nullable ReachableCode reviewedCode;
    private int reviewedFields;

    /** {@code shownInCluster} holds the warnings that a cluster shows only once. */
    public ClosureWarnings(
            SentStaticFields statics,
            Backend backend,
            Set<String> shownInCluster,
            WorkerInitializers initializers,
            Consumer<String> warn) {
        this.initializers = initializers;
        this.statics = statics;
        this.backend = backend;
        this.shownInCluster = shownInCluster;
        this.warn = warn;
    }

    /** Reviews a job before it starts. Only the calling thread may do this, since its stack leads to the program's code. */
    public synchronized void reviewAtStart() {
        review(warn);
        if (!backend.isInProcess()) {
            ReachableCode reach = statics.reach();
            List<String> differences = new ArrayList<>(backend.differences(TaskIntent.of(reach).mayUseFiles));
            HiddenStateWarnings.warnOf(reach, statics.closure, differences);
            for (String difference : differences) {
                if (shownInCluster.add(difference)) {
                    warn.accept(difference);
                }
            }
        }
    }

    /** Reviews the code and the static fields that inputs have brought. */
    public synchronized void reviewAdded() {
        review(warn);
    }

    /** Warns of state that the copies of sent values lack, if tasks may need it. */
    public synchronized void checkSent(List<LostState> lost) {
        losses.checkSent(lost, statics.reach(), warn);
    }

    /** Shows the warnings that were held back. Call it when a task has failed with a {@link NullPointerException}. */
    public synchronized void showDeferred() {
        losses.showDeferred(warn);
    }

    /** Call this before reading inputs that run the user's code, and run the result afterwards. May return null. */
    public synchronized @Nullable Runnable watchWhileReading() {
        List<EncodedField> fields = statics.fieldsFrom(0);
        return fields.isEmpty() || backend.isInProcess()
                ? null
                : InputSideEffects.watch(
                        fields, new MutationRules(statics.reach().userClass(), hints.typesWritten()), warn);
    }

    public void warn(String text) {
        warn.accept(text);
    }

    public synchronized Chunk.Needs needs() {
        return new Chunk.Needs(statics.values(), hints);
    }

    @Override
    public Chunk.Needs find(String field, int known, long chunk) {
        if (!statics.includeUsed(field)) {
            return Chunk.Needs.NONE;
        }
        synchronized (this) {
            // This is not the calling thread, so the worker shows the warnings, along with its task's output.
            List<String> warnings = new ArrayList<>();
            review(warnings::add);
            List<StaticFieldValue> all = statics.values();
            return new Chunk.Needs(
                    all.subList(Math.min(known, all.size()), all.size()),
                    new WarningHints(hints.typesWritten(), hints.watches(), hints.settings(), warnings));
        }
    }

    private void review(Consumer<String> to) {
        ReachableCode reach = statics.reach();
        List<EncodedField> added = statics.fieldsFrom(reviewedFields);
        if (reach == reviewedCode && added.isEmpty()) {
            return;
        }
        reviewedCode = reach;
        reviewedFields += added.size();
        Map<String, String> watches = new HashMap<>(hints.watches());
        Map<String, String> settings = Map.of();
        if (!backend.isInProcess()) {
            for (EncodedField field : added) {
                StaticFieldWarnings judged = new StaticFieldWarnings(field.reading(), reach);
                review(field, judged, to);
                if (judged.watch() != StaticFieldWarnings.Watch.NONE) {
                    watches.put(field.value().name(), judged.watch().name());
                }
                if (judged.mayBeEmptiedByProgram()) {
                    watches.put(WarningHints.EMPTIED + field.value().name(), "");
                }
            }
            initializers.review(statics.fieldsFrom(0), reach, to);
            settings = LibrarySettings.ofProgram(reach, statics.closure, backend.loaders());
        }
        hints = new WarningHints(TaskIntent.of(reach).typesWritten, watches, settings, List.of());
    }

    private void review(EncodedField field, StaticFieldWarnings judged, Consumer<String> to) {
        UnsendableException problem = field.problem();
        if (problem != null
                && judged.mayDifferOnWorkers(problem)
                && shownInCluster.add(field.value().name())) {
            String name = Text.member(field.reading().field());
            to.accept("The static field `" + name + "` cannot be sent, so each worker uses its own value. "
                    + problem.via(
                                    name,
                                    Objects.requireNonNullElse(field.reading().value(), ""))
                            .problem()
                    + " Set it up in everywhere(...), and accept this with noExport.");
        } else if (judged.isBuiltAnewEverywhere()
                && shownInCluster.add(field.value().name())) {
            to.accept(
                    "The static field `" + Text.member(field.reading().field())
                            + "` is set from the clock or by chance, and the program has not initialized its class, so each worker gets another value. Read the field in the program before the job, or accept this with noExport.");
        } else if (judged.isSeededOnEachWorker()
                && shownInCluster.add(field.value().name())) {
            to.accept(
                    "Each worker creates its own generator in the static field `"
                            + Text.member(field.reading().field())
                            + "`, with the same seed, so workers repeat each other. Use TaskContext.current().random(), with seed(...) on the job.");
        } else if (!field.losses().isEmpty() && judged.isCopyUsed()) {
            losses.checkSent(field.losses(), statics.reach(), to);
        }
    }
}
