package dev.dopar.internal.logging;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.time.Instant;
import java.util.Map;

/** Makes records whose time and thread are fixed. */
public final class Records {
    public static final Instant WHEN = Instant.parse("2020-02-03T04:05:06.789012345Z");
    public static final String THREAD = "a-task";
    public static final StackTraceElement PLACE = new StackTraceElement("app.Survey", "measure", "Survey.java", 12);

    private Records() {}

    public static OutputRecord call(Via api, String logger, int level, String text, Details details) {
        long time = WHEN.getEpochSecond() * 1_000_000_000L + WHEN.getNano();
        return new OutputRecord(api, time, THREAD, logger, level, text, null, details);
    }

    /** The details of a call at {@link #PLACE} whose MDC has the user "ada". */
    public static Details details() {
        return Details.of(Map.of("user", "ada"), null, PLACE, new ClassLoaderRegistry());
    }

    public static byte[] encode(OutputRecord... records) {
        Output out = new Output(64, -1);
        for (OutputRecord logged : records) {
            OutputRecordCodec.write(out, logged);
        }
        return out.toBytes();
    }

    /** One encoded write to stdout. */
    public static byte[] printed(String text) {
        return encode(call(Via.STDOUT, "", 0, text, Details.NONE));
    }
}
