package dev.dopar.internal.protocol;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.value.graph.Blob;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Encodes and decodes plans and chunks. Blobs are written as ids, so the reader must have them already. */
final class PlanCodec {
    private PlanCodec() {}

    static void write(HeaderFields out, JobPlan plan) {
        out.add(plan.kind().ordinal());
        out.add(plan.code().loader());
        out.add(plan.code().systemLoader());
        writeBlob(out, plan.code().task());
        writeBlob(out, plan.code().merge());
        out.add(plan.scopes().size());
        for (JobPlan.Scope scope : plan.scopes()) {
            out.add(scope.name());
            out.add(scope.values().size());
            for (Map.Entry<String, Blob> value : scope.values().entrySet()) {
                out.add(value.getKey());
                writeBlob(out, value.getValue());
            }
            out.add(scope.clusterWide());
        }
        out.add(plan.caller().jvmDefaults().encoded());
        out.add(plan.caller().thread());
        out.add(plan.caller().mdc());
        out.add(plan.caller().levels().size());
        for (Map.Entry<String, Integer> level : plan.caller().levels().entrySet()) {
            out.add(level.getKey());
            out.add(level.getValue());
        }
        out.add(plan.policy().retries());
        out.add(plan.policy().firstDelayNanos());
        out.add(plan.policy().timeoutNanos());
        out.add(plan.settings().seed());
        out.add(plan.settings().resultLimit());
        for (JobPlan.Flag flag : JobPlan.Flag.values()) {
            out.add(plan.has(flag));
        }
    }

    static JobPlan readPlan(HeaderFields in, Map<Long, Blob> blobs) {
        JobPlan.Kind kind = JobPlan.Kind.values()[in.nextInt()];
        int loader = in.nextInt();
        int systemLoader = in.nextInt();
        Blob task = blobs.get(in.nextLong());
        Blob merge = blobs.get(in.nextLong());
        List<JobPlan.Scope> scopes = new ArrayList<>();
        for (int i = in.nextInt(); i > 0; i--) {
            String name = in.text();
            Map<String, Blob> values = new LinkedHashMap<>();
            for (int j = in.nextInt(); j > 0; j--) {
                values.put(in.text(), requireNonNull(blobs.get(in.nextLong())));
            }
            scopes.add(new JobPlan.Scope(name, values, in.flag()));
        }
        JvmDefaults jvmDefaults = JvmDefaults.decode(in.bytes());
        String thread = in.text();
        Map<String, String> mdc = in.map();
        Map<String, Integer> levels = new HashMap<>();
        for (int i = in.nextInt(); i > 0; i--) {
            levels.put(in.text(), in.nextInt());
        }
        // The rate limit is not sent, because only the program enforces it.
        AttemptPolicy policy =
                AttemptPolicy.DEFAULT.withRetries(in.nextInt(), in.nextLong()).withTimeout(in.nextLong());
        JobPlan.Settings settings = new JobPlan.Settings(policy, in.nextLong(), in.nextLong(), new HashSet<>());
        for (JobPlan.Flag flag : JobPlan.Flag.values()) {
            if (in.flag()) {
                settings.flags().add(flag);
            }
        }
        return new JobPlan(
                kind,
                new JobPlan.Code(loader, systemLoader, task, merge, scopes),
                new JobPlan.Caller(thread, mdc, levels, jvmDefaults),
                settings,
                kind::name);
    }

    static void write(HeaderFields out, Chunk chunk) {
        out.add(chunk.first());
        out.add(chunk.count());
        out.add(chunk.statics().size());
        for (StaticFieldValue value : chunk.statics()) {
            out.add(value.name());
            out.add(value.role().ordinal());
            out.add(value.changes().ordinal());
            out.add(value.isFirst());
            writeBlob(out, value.value());
        }
        WarningHints hints = chunk.needs().hints();
        out.add(hints.typesWritten().size());
        for (String type : hints.typesWritten()) {
            out.add(type);
        }
        out.add(hints.watches());
        out.add(hints.settings());
        out.add(hints.warnings().size());
        for (String warning : hints.warnings()) {
            out.add(warning);
        }
        out.add(chunk.contexts().size());
        for (Map<String, String> mdc : chunk.contexts()) {
            out.add(mdc);
        }
        out.add(chunk.last());
    }

    static Chunk readChunk(HeaderFields in, byte[] inputs, Map<Long, Blob> blobs) {
        long first = in.nextLong();
        int count = in.nextInt();
        List<StaticFieldValue> statics = new ArrayList<>();
        for (int i = in.nextInt(); i > 0; i--) {
            statics.add(new StaticFieldValue(
                    in.text(),
                    StaticFieldValue.Role.values()[in.nextInt()],
                    StaticFieldValue.Changes.values()[in.nextInt()],
                    in.flag(),
                    requireNonNull(blobs.get(in.nextLong()))));
        }
        Set<String> typesWritten = new HashSet<>();
        for (int i = in.nextInt(); i > 0; i--) {
            typesWritten.add(in.text());
        }
        WarningHints hints = new WarningHints(typesWritten, in.map(), in.map(), new ArrayList<>(0));
        for (int i = in.nextInt(); i > 0; i--) {
            hints.warnings().add(in.text());
        }
        List<Map<String, String>> contexts = new ArrayList<>();
        for (int i = in.nextInt(); i > 0; i--) {
            contexts.add(in.map());
        }
        return new Chunk(first, count, inputs, new Chunk.Needs(statics, hints), contexts, in.flag());
    }

    private static void writeBlob(HeaderFields out, @Nullable Blob blob) {
        out.add(blob == null ? 0 : blob.id());
    }
}
