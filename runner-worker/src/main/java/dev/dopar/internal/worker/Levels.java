package dev.dopar.internal.worker;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.log.LogLevels;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.Reply;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The running job's log levels. A logger that the job does not list is asked about once. */
final class Levels {
    private static final AtomicLong NUMBERS = new AtomicLong();
    private static volatile Levels current = new Levels(null, Map.of());
    private static volatile @Nullable Runnable onChange;

    final long number = NUMBERS.incrementAndGet();
    final @Nullable Session session;
    private final Map<String, Integer> thresholds;

    private Levels(@Nullable Session session, Map<String, Integer> thresholds) {
        this.session = session;
        this.thresholds = new ConcurrentHashMap<>(thresholds);
    }

    static Levels current() {
        return current;
    }

    static void activate(@Nullable Session session, Map<String, Integer> thresholds) {
        current = new Levels(session, thresholds);
        Runnable listener = onChange;
        if (listener != null && session != null) {
            listener.run();
        }
    }

    /** For java.util.logging, whose loggers must be told. */
    static void onChange(Runnable listener) {
        onChange = listener;
    }

    /** {@code key} as in {@link LogLevels}. */
    int threshold(String key, int otherwise) {
        Integer known = thresholds.get(key);
        if (known == null) {
            byte[] answer = session == null ? Message.NO_BODY : session.ask(Reply.Topic.LEVEL, 0, key);
            if (answer.length == 0) {
                return otherwise;
            }
            known = new Input(answer).readInt();
            thresholds.put(key, known);
        }
        return known;
    }
}
