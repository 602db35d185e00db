package released;

import com.fasterxml.jackson.core.JsonFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntUnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Static fields of many kinds, all of which the tasks read. */
final class Statics {
    enum Mode {
        FAST,
        SLOW;

        int level;
    }

    static final class Settings {
        String title = "unset";
        transient Own.Named scratch = new Own.Scratch();
    }

    static int factor;
    static String unset;
    static Own.Named held;
    static List<Object> samples;
    static final Map<String, Integer> TABLE = new HashMap<>();
    static final int[] LIMITS = new int[2];
    static final AtomicInteger ATOMIC = new AtomicInteger();
    static final List<String> WORDS = List.of("one", "two");
    static final Settings SETTINGS = new Settings();
    static final IntUnaryOperator TWICE = i -> 2 * i;
    static final Map<String, IntUnaryOperator> OPERATORS = Map.of("negate", i -> -i, "square", i -> i * i);
    static final Map<String, IntUnaryOperator> MUTABLE_OPERATORS = new HashMap<>(Map.of("next", i -> i + 1));
    static final ThreadLocal<String> LOCAL = ThreadLocal.withInitial(() -> "local");
    static final Random RANDOM = new Random();
    static final Logger LOG = LoggerFactory.getLogger("released");
    static final java.util.logging.Logger JUL = java.util.logging.Logger.getLogger("released.jul");
    static final JsonFactory JSON = new JsonFactory();

    private Statics() {}

    static void fill() {
        factor = 3;
        held = new Own.Held("h");
        samples = Samples.values();
        TABLE.put("a", 1);
        TABLE.put("b", 2);
        LIMITS[1] = 9;
        ATOMIC.set(4);
        SETTINGS.title = "set";
        Mode.FAST.level = 5;
    }

    static List<Object> read() {
        List<Object> seen = new ArrayList<>(List.of(factor, String.valueOf(unset), held.name(), samples.size()));
        seen.addAll(List.of(TABLE.get("b"), LIMITS[1], ATOMIC.get(), WORDS.get(1), SETTINGS.title, Mode.FAST.level));
        seen.add(TWICE.applyAsInt(3));
        seen.add(OPERATORS.get("square").applyAsInt(4));
        seen.add(MUTABLE_OPERATORS.get("next").applyAsInt(6));
        seen.addAll(List.of(LOCAL.get(), RANDOM.nextInt(1), JSON.getFormatName()));
        return seen;
    }
}
