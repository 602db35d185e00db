package dev.dopar.internal.wire;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.serial.Blob;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Encodes plans and chunks. Blobs go by id, so the reader must have them already. */
final class PlanCodec {
    private PlanCodec() {}

    static void write(Output out, JobPlan plan) {
        out.writeByte(plan.kind().ordinal());
        out.writeVarInt(plan.code().loader(), true);
        out.writeVarInt(plan.code().systemLoader(), true);
        writeBlob(out, plan.code().task());
        writeBlob(out, plan.code().merge());
        out.writeVarInt(plan.scopes().size(), true);
        for (JobPlan.Scope scope : plan.scopes()) {
            out.writeString(scope.name());
            out.writeVarInt(scope.values().size(), true);
            for (Map.Entry<String, Blob> value : scope.values().entrySet()) {
                out.writeString(value.getKey());
                writeBlob(out, value.getValue());
            }
            out.writeBoolean(scope.standing());
        }
        plan.caller().surroundings().write(out);
        out.writeString(plan.caller().thread());
        LogCodec.writeMap(out, plan.caller().mdc());
        out.writeVarInt(plan.caller().levels().size(), true);
        for (Map.Entry<String, Integer> level : plan.caller().levels().entrySet()) {
            out.writeString(level.getKey());
            out.writeInt(level.getValue());
        }
        out.writeInt(plan.policy().retries());
        out.writeLong(plan.policy().firstDelayNanos());
        out.writeLong(plan.policy().timeoutNanos());
        out.writeLong(plan.settings().seed());
        out.writeLong(plan.settings().resultLimit());
        for (JobPlan.Flag flag : JobPlan.Flag.values()) {
            out.writeBoolean(plan.has(flag));
        }
    }

    static JobPlan readPlan(Input in, Map<Long, Blob> blobs) {
        JobPlan.Kind kind = JobPlan.Kind.values()[in.readByte()];
        int loader = in.readVarInt(true);
        int systemLoader = in.readVarInt(true);
        Blob task = blobs.get(in.readVarLong(true));
        Blob merge = blobs.get(in.readVarLong(true));
        List<JobPlan.Scope> scopes = new ArrayList<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            String name = in.readString();
            Map<String, Blob> values = new LinkedHashMap<>();
            for (int j = in.readVarInt(true); j > 0; j--) {
                values.put(in.readString(), requireNonNull(blobs.get(in.readVarLong(true))));
            }
            scopes.add(new JobPlan.Scope(name, values, in.readBoolean()));
        }
        Surroundings surroundings = Surroundings.read(in);
        String thread = in.readString();
        Map<String, String> mdc = LogCodec.readMap(in);
        Map<String, Integer> levels = new HashMap<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            levels.put(in.readString(), in.readInt());
        }
        // A rate is the coordinator's alone.
        Policy policy = Policy.DEFAULT.withRetries(in.readInt(), in.readLong()).withTimeout(in.readLong());
        JobPlan.Settings settings = new JobPlan.Settings(policy, in.readLong(), in.readLong(), new HashSet<>());
        for (JobPlan.Flag flag : JobPlan.Flag.values()) {
            if (in.readBoolean()) {
                settings.flags().add(flag);
            }
        }
        return new JobPlan(
                kind,
                new JobPlan.Code(loader, systemLoader, task, merge, scopes),
                new JobPlan.Caller(thread, mdc, levels, surroundings),
                settings,
                kind::name);
    }

    static void write(Output out, Chunk chunk) {
        out.writeVarLong(chunk.first(), true);
        out.writeVarInt(chunk.count(), true);
        out.writeVarInt(chunk.statics().size(), true);
        for (StaticValue value : chunk.statics()) {
            out.writeVarInt(value.loader(), true);
            out.writeString(value.owner());
            out.writeString(value.field());
            out.writeByte(value.role().ordinal());
            out.writeByte(value.watch().ordinal());
            writeBlob(out, value.value());
        }
        out.writeVarInt(chunk.needs().typesWritten().size(), true);
        for (String type : chunk.needs().typesWritten()) {
            out.writeString(type);
        }
        out.writeVarInt(chunk.contexts().size(), true);
        for (Map<String, String> mdc : chunk.contexts()) {
            LogCodec.writeMap(out, mdc);
        }
        out.writeBoolean(chunk.last());
    }

    static Chunk readChunk(Input in, byte[] inputs, Map<Long, Blob> blobs) {
        long first = in.readVarLong(true);
        int count = in.readVarInt(true);
        List<StaticValue> statics = new ArrayList<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            statics.add(new StaticValue(
                    in.readVarInt(true),
                    in.readString(),
                    in.readString(),
                    StaticValue.Role.values()[in.readByte()],
                    StaticValue.Watch.values()[in.readByte()],
                    requireNonNull(blobs.get(in.readVarLong(true)))));
        }
        Set<String> typesWritten = new HashSet<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            typesWritten.add(in.readString());
        }
        List<Map<String, String>> contexts = new ArrayList<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            contexts.add(LogCodec.readMap(in));
        }
        return new Chunk(first, count, inputs, new Chunk.Needs(statics, typesWritten), contexts, in.readBoolean());
    }

    private static void writeBlob(Output out, @Nullable Blob blob) {
        out.writeVarLong(blob == null ? 0 : blob.id(), true);
    }
}
