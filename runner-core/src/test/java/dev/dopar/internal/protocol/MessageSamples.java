package dev.dopar.internal.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.value.graph.Blob;
import java.lang.reflect.RecordComponent;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;

/** One of each message. No two of a message's fields are alike, and no long fits in an int. */
final class MessageSamples {
    static final long BIG = 1L << 40;
    static final Blob TASK = blob(BIG + 91);
    static final Blob MERGE = blob(BIG + 92);
    static final Blob EXPORT = blob(BIG + 93);
    static final Blob STATIC = blob(BIG + 94);
    static final Map<Long, Blob> BLOBS =
            Map.of(TASK.id(), TASK, MERGE.id(), MERGE, EXPORT.id(), EXPORT, STATIC.id(), STATIC);

    private MessageSamples() {}

    static List<Message> all() {
        return all(true);
    }

    static List<Message> all(boolean flag) {
        return List.of(
                new Command.PutBlob(BIG + 1, "file", BIG + 2, bytes("body")),
                new Command.PutSharedBlob(BIG + 1, BIG + 2, "shelf"),
                new Command.DropBlob(BIG + 1),
                new Command.OpenJob(BIG + 1, plan(flag), "directory"),
                new Command.CloseJob(BIG + 1),
                new Command.RunSlice(BIG + 1, BIG + 2, BIG + 3, BIG + 4, 5, flag, chunk(flag)),
                new Command.Recall(BIG + 1, flag),
                new Command.Stop(BIG + 1, BIG + 2),
                new Command.Answer(BIG + 1, bytes("body")),
                new Command.Credit(BIG + 1),
                new Command.Quit(),
                results(flag),
                new JobEvent.Printed(BIG + 1, BIG + 2, 3, 4, bytes("body")),
                failed(),
                new JobEvent.Retried(failed()),
                new JobEvent.Joined(BIG + 1, 2, 3, BIG + 4),
                new JobEvent.Running(BIG + 1, 2, BIG + 3, BIG + 4, flag, BIG + 5, BIG + 6, "stack"),
                new JobEvent.Warned(BIG + 1, "key", "text"),
                new JobEvent.Broken(BIG + 1, flag, "text", bytes("body")),
                new JobEvent.SetUp(BIG + 1),
                new Reply.Recalled(BIG + 1, BIG + 2, BIG + 3),
                new Reply.Returned(BIG + 1, 2, flag),
                new Reply.Stuck(bytes("body")),
                new Reply.Ask(BIG + 1, Reply.Topic.LEVEL, 7, "name"));
    }

    static JobEvent.Results results(boolean folded) {
        return new JobEvent.Results(
                BIG + 1,
                BIG + 2,
                BIG + 3,
                4,
                5,
                6,
                folded,
                new JobEvent.Times(BIG + 7, BIG + 8, BIG + 9),
                bytes("logs"),
                new JobEvent.InFile("path", BIG + 10),
                bytes("body"));
    }

    static JobEvent.Failed failed() {
        return new JobEvent.Failed(
                BIG + 1,
                BIG + 2,
                BIG + 3,
                4,
                5,
                BIG + 6,
                BIG + 7,
                new TaskFailure(TaskFailure.Kind.CRASHED, "detail", "advice", bytes("thrown")));
    }

    static JobPlan plan(boolean standing) {
        return new JobPlan(
                JobPlan.Kind.SETUP,
                new JobPlan.Code(
                        11, 12, TASK, MERGE, List.of(new JobPlan.Scope("scope", Map.of("export", EXPORT), standing))),
                new JobPlan.Caller("thread", Map.of("user", "ada"), Map.of("logger", 13), JvmDefaults.current()),
                new JobPlan.Settings(
                        AttemptPolicy.DEFAULT.withRetries(14, BIG + 15).withTimeout(BIG + 16),
                        BIG + 17,
                        BIG + 18,
                        Set.of(JobPlan.Flag.HAS_REPORT)),
                () -> "label");
    }

    static Chunk chunk(boolean last) {
        StaticFieldValue field = new StaticFieldValue(
                "Owner.field@21", StaticFieldValue.Role.UNINITIALIZED, StaticFieldValue.Changes.DROPPED, last, STATIC);
        return new Chunk(
                BIG + 22,
                23,
                bytes("inputs"),
                new Chunk.Needs(
                        List.of(field),
                        new WarningHints(
                                Set.of("type"),
                                Map.of("watched", "ALL"),
                                Map.of("setting", "state"),
                                List.of("warning"))),
                List.of(Map.of("request", "r1")),
                last);
    }

    static Message copyOf(Message message) {
        return copyOf(message, BLOBS);
    }

    static Message copyOf(Message message, Map<Long, Blob> blobs) {
        Output out = new Output(64, -1);
        MessageBytes.write(out, message);
        Input in = new Input(out.toBytes());
        Message copy = MessageBytes.read(in, blobs);
        assertThat(in.position()).as("bytes read").isEqualTo(out.position());
        return copy;
    }

    /** Each plain value that is meant to travel, by its path. Records that hold arrays cannot be compared as they are. */
    static Map<String, Object> fieldsOf(Record message) {
        Map<String, Object> fields = new TreeMap<>();
        collect(message.getClass().getSimpleName(), message, fields);
        return fields;
    }

    static Map<String, Object> contentOf(Message message) {
        Map<String, Object> content = fieldsOf((Record) message);
        content.put("class", message.getClass());
        return content;
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    private static Blob blob(long id) {
        return new Blob(id, new byte[1], null, 1);
    }

    private static void collect(String path, Object value, Map<String, Object> fields) {
        if (value instanceof Supplier || value instanceof AttemptPolicy.Rate || path.endsWith(".lateStatics")) {
            // These stay in the program.
            return;
        }
        if (value instanceof Record parts) {
            for (RecordComponent part : parts.getClass().getRecordComponents()) {
                try {
                    collect(path + "." + part.getName(), part.getAccessor().invoke(parts), fields);
                } catch (ReflectiveOperationException e) {
                    throw new AssertionError(e);
                }
            }
        } else if (value instanceof List<?> list && !list.isEmpty()) {
            for (int i = 0; i < list.size(); i++) {
                collect(path + "[" + i + "]", list.get(i), fields);
            }
        } else if (value instanceof JvmDefaults defaults) {
            collect(path, defaults.encoded(), fields);
        } else {
            fields.put(path, value instanceof byte[] array ? HexFormat.of().formatHex(array) : value);
        }
    }
}
