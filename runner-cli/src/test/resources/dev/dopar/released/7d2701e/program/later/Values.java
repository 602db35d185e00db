package later;

import dev.dopar.ArgCheck;
import dev.dopar.Cluster;
import dev.dopar.Env;
import dev.dopar.Key;
import dev.dopar.LogEntry;
import dev.dopar.Outcome;
import dev.dopar.Progress;
import dev.dopar.Report;
import dev.dopar.TaskContext;
import dev.dopar.TaskException;
import java.awt.image.BufferedImage;
import java.io.ObjectStreamException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Type;
import java.net.URI;
import java.net.http.HttpRequest;
import java.text.Collator;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.time.Month;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Comparator;
import java.util.EventObject;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.Vector;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.LongUnaryOperator;
import java.util.random.RandomGenerator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The kinds of value that format version 2 added, each with a probe that describes it alike on every JDK. */
final class Values {
    record Sample(String name, Object value, Function<Object, Object> probe) {}

    /** Caches its hash and its text, as many value classes do. */
    static final class Memo {
        final String word;
        private transient int hash;
        private transient String upper;

        Memo(String word) {
            this.word = word;
        }

        String upper() {
            if (upper == null) {
                upper = word.toUpperCase(Locale.ROOT);
            }
            return upper;
        }

        @Override
        public int hashCode() {
            if (hash == 0) {
                hash = word.hashCode();
            }
            return hash;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Memo that && word.equals(that.word);
        }
    }

    static final class Tree {
        static final Tree NIL = new Tree(null);
        final Tree next;

        Tree(Tree next) {
            this.next = next;
        }
    }

    static final class Money implements Serializable {
        private static final long serialVersionUID = 1;
        final long cents;

        Money(long cents) {
            this.cents = cents;
        }

        private Object writeReplace() throws ObjectStreamException {
            return new Cents(cents);
        }
    }

    record Cents(long cents) implements Serializable {
        private Object readResolve() throws ObjectStreamException {
            return new Money(cents);
        }
    }

    static final class Event extends EventObject {
        private static final long serialVersionUID = 1;
        final String what = "clicked";

        Event() {
            super("source");
        }
    }

    static Map<String, List<? extends Number>[]> generic;

    private final List<Sample> all = new ArrayList<>();

    /** Values that are the same in every run, and so can be inputs. */
    static List<Sample> steady() throws ReflectiveOperationException {
        Values values = new Values();
        values.addOwn();
        values.addJdk();
        values.addApi();
        return values.all;
    }

    /** Values of dopar's own that hold times, and so can only be results. Call it in a task. */
    static List<Sample> ofTask() {
        Values values = new Values();
        values.addResultsOfAJob();
        return values.all;
    }

    private void addOwn() {
        add("unused memo", new Memo("a"), Memo::upper);
        Memo used = new Memo("b");
        used.upper();
        add("used memo", used, Memo::upper);
        add("memo keys", new HashMap<>(Map.of(new Memo("k"), 1)), v -> v.get(new Memo("k")));
        add("constant in a value", new Tree(new Tree(Tree.NIL)), v -> v.next.next == Tree.NIL);
        add("replaced part", new Vector<>(List.of(new Money(5))), v -> v.get(0).cents);
        add("replaced reference", new AtomicReference<>(new Money(6)), v -> v.get().cents);
        add("JDK superclass", new Event(), v -> v.what);
        add("enum keys", new HashMap<>(Map.of(Month.MAY, 5, Month.JUNE, 6)), TreeMap::new);
        long step = 3;
        add("plain lambda", (LongUnaryOperator) n -> n + step, v -> v.applyAsLong(4));
        IntPredicate even = n -> n % 2 == 0;
        add("negated lambda", even.negate(), v -> v.test(3));
    }

    private void addJdk() throws ReflectiveOperationException {
        Field field = Values.class.getDeclaredField("generic");
        add("Field", field, v -> v.equals(field));
        add("Method", String.class.getMethod("length"), Object::toString);
        add("Constructor", Object.class.getConstructor(), Object::toString);
        add("generic type", field.getGenericType(), Type::getTypeName);
        add("match", Pattern.compile("(b+)").matcher("abbc").results().toList().get(0), MatchResult::group);
        add("joiner", new StringJoiner(", ", "[", "]").add("x"), v -> v.add("y"));
        add("collator", Collator.getInstance(Locale.FRENCH), v -> v.compare("a", "B"));
        BufferedImage image = new BufferedImage(2, 1, BufferedImage.TYPE_INT_RGB);
        image.setRGB(1, 0, 0x123456);
        add("image", image, v -> Integer.toHexString(v.getRGB(1, 0)));
        add(
                "HTTP request",
                HttpRequest.newBuilder(URI.create("http://localhost/a"))
                        .header("k", "v")
                        .build(),
                v -> v.uri() + " " + v.headers().map());
        add("entry comparator", Map.Entry.<String, Integer>comparingByValue(), v -> v.compare(
                Map.entry("a", 2), Map.entry("b", 1)));
        add("nulls first", Comparator.<String>nullsFirst(Comparator.naturalOrder()), v -> v.compare(null, "a"));
        add("common pool", ForkJoinPool.commonPool(), v -> v == ForkJoinPool.commonPool());
        add("number format", new DecimalFormat("0.00", new DecimalFormatSymbols(Locale.ROOT)), v -> v.format(1.5));
        Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone("UTC"), Locale.ROOT);
        calendar.setTimeInMillis(1L << 40);
        add("calendar", calendar, v -> v.get(Calendar.YEAR));
    }

    private void addApi() {
        add("Key", Key.of("rate"), Key::name);
        add("Env", Env.named("scope").put(Key.of("rate"), 0.5), v -> v.get(Key.of("rate")));
        add("ArgCheck", ArgCheck.proportion("share", 2), ArgCheck::message);
    }

    private void addResultsOfAJob() {
        add("random", TaskContext.current().random(), RandomGenerator::nextLong);
        try (Cluster inner = Cluster.sequential()) {
            AtomicReference<Progress> progress = new AtomicReference<>();
            Report<Integer, Integer> report = inner.foreach(List.of(1, 0), n -> {
                        org.slf4j.LoggerFactory.getLogger("inner")
                                .atInfo()
                                .addKeyValue("n", n)
                                .log("dividing");
                        return 6 / n;
                    })
                    .onLog(entry -> {})
                    .onProgress(progress::set)
                    .failsafe();
            add("Report", report, v -> v.outcomes().size());
            add("good Outcome", report.outcomes().get(0), Outcome::value);
            add("failed Outcome", report.outcomes().get(1), v -> v.error().getCause());
            add("TaskException", report.outcomes().get(1).error(), TaskException::kind);
            add("LogEntry", report.outcomes().get(0).logs().get(0), LogEntry::keyValuePairs);
            add("Progress", progress.get(), Progress::done);
        }
    }

    @SuppressWarnings("unchecked")
    private <T> void add(String name, T value, Function<T, Object> probe) {
        all.add(new Sample(name, value, result -> probe.apply((T) result)));
    }
}
