package released;

import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.text.SimpleDateFormat;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.Month;
import java.time.Period;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.WeakHashMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Values of many kinds, each with a probe that describes it in the same words on every JDK. */
final class Samples {
    record Sample(String name, Object value, Function<Object, Object> probe) {}

    private final List<Sample> all = new ArrayList<>();

    /** Makes the values afresh. */
    static List<Sample> all() {
        Samples samples = new Samples();
        samples.addSimple();
        samples.addOwn();
        samples.addCode();
        samples.addCollections();
        samples.addViews();
        samples.addTimes();
        samples.addOthers();
        return samples.all;
    }

    static List<Object> values() {
        return all().stream().map(Sample::value).collect(Collectors.toCollection(ArrayList::new));
    }

    private void addSimple() {
        add("null", null, v -> v);
        add("boolean", true);
        add("byte", (byte) -7);
        add("short", (short) 300);
        add("char", 'x');
        add("int", Integer.MIN_VALUE);
        add("long", Long.MAX_VALUE);
        add("float", -0f);
        add("double", 0.1);
        add("NaN", Double.NaN);
        add("empty string", "");
        add("string", "plain text");
        add(
                "Unicode",
                "\u00e5\u4e2d\ud83d\ude00\ud800\0",
                v -> v.chars().boxed().toList());
        add("long string", "abc".repeat(100), v -> v.length() + " " + v.hashCode());
        add("StringBuilder", new StringBuilder("built"));
        add("boolean[]", new boolean[] {true, false}, Arrays::toString);
        add("byte[]", new byte[] {-128, 0, 127}, Arrays::toString);
        add("short[]", new short[] {-1, 300}, Arrays::toString);
        add("char[]", new char[] {'a', 'b'}, Arrays::toString);
        add("int[]", new int[] {1, -2, Integer.MAX_VALUE}, Arrays::toString);
        add("long[]", new long[] {Long.MIN_VALUE, 3}, Arrays::toString);
        add("float[]", new float[] {1.5f, Float.NaN}, Arrays::toString);
        add("double[]", new double[] {-0.0, 2.5}, Arrays::toString);
        add("String[]", new String[] {"a", null}, Arrays::toString);
        add("int[][]", new int[][] {{1}, null, {}}, Arrays::deepToString);
        add("Object[]", new Object[] {1, "b", new long[] {2}, Own.Colour.RED}, Arrays::deepToString);
    }

    private void addOwn() {
        add("record", new Own.Point(1, 2.5, "p"));
        add("generic record", new Own.Box<>(List.of(new Own.Point(3, 4, null)), 'b'));
        add("record[]", new Own.Point[] {new Own.Point(5, 6, "q")}, Arrays::toString);
        add("plain class", new Own.Plain(21));
        add("transient", new Own.Cached(), v -> v.key + " " + v.scratch + " " + v.uses);
        add("transient, Serializable", new Own.SerialCached(), v -> v.key + " " + v.scratch);
        add("writeObject", new Own.Hooked(9), v -> List.of(v.kept, v.written, v.part.name(), v.scratch));
        add("readResolve", Own.Singleton.ONE, v -> v == Own.Singleton.ONE);
        add("writeReplace", new Own.Replaced(8), v -> v.point);
        Own.External external = new Own.External();
        external.text = "outside";
        external.extra = new Own.Point(7, 8, "e");
        external.inherited = 5;
        add("Externalizable", external, v -> List.of(v.text, v.extra, v.inherited));
        Own.Labelled labelled = filled(new Own.Labelled(), "x", "y");
        labelled.label = "label";
        add("ArrayList subclass", labelled, v -> v.label + v);
        Own.Counts counts = filled(new Own.Counts());
        counts.total = 6;
        add("HashMap subclass", counts, v -> v.total + " " + v);
        add("own constant", Own.Unit.METRE, v -> v == Own.Unit.METRE);
        add("not the constant", new Own.Unit("ft"), v -> v.symbol + " " + (v == Own.Unit.METRE));
        add("enum", Own.Colour.RED, v -> v == Own.Colour.RED);
        add("enum with a body", Own.Colour.GREEN, v -> v == Own.Colour.GREEN);
        add("JDK enum", DayOfWeek.FRIDAY);
        Own.Node node = new Own.Node("first");
        node.next = new Own.Node("second");
        node.next.next = node;
        node.links.put("self", node);
        add("cycle", node, v -> List.of(v.next.name, v.next.next == v, v.links.get("self") == v));
        List<Object> itself = filled(new ArrayList<>(), "head");
        itself.add(itself);
        add("list in itself", itself, v -> v.get(0) + " " + (v.get(1) == v));
        Own.Plain shared = new Own.Plain(2);
        add(
                "shared object",
                new Object[] {shared, shared, new Own.Plain(2)},
                v -> (v[0] == v[1]) + " " + (v[0] == v[2]));
    }

    private void addCode() {
        int offset = 10;
        Own.Point point = new Own.Point(2, 0, "captured");
        add("lambda", (IntUnaryOperator & Serializable) i -> i * point.x() + offset, v -> v.applyAsInt(4));
        add("method reference", (Function<String, Integer> & Serializable) String::length, v -> v.apply("four"));
        add("bound method reference", (Supplier<String> & Serializable) point::label, Supplier::get);
        add(
                "composed comparator",
                Comparator.comparing((Function<String, Integer> & Serializable) String::length)
                        .reversed(),
                v -> v.compare("a", "bb"));
        add("identity function", Function.<String>identity(), v -> v.apply("same"));
        add("anonymous class", constant(offset), IntSupplier::getAsInt);
        Object proxy = Proxy.newProxyInstance(
                Samples.class.getClassLoader(), new Class<?>[] {Own.Named.class}, new Own.Answer("proxied"));
        add("proxy", (Own.Named) proxy, v -> v.name() + " " + Proxy.isProxyClass(v.getClass()));
        add("Class", new Class<?>[] {int.class, String.class, Own.Unit[].class}, Arrays::toString);
        add("SLF4J logger", LoggerFactory.getLogger("sample"), v -> v.getName());
        add("JUL logger", java.util.logging.Logger.getLogger("sample"), v -> v.getName());
        add("System logger", System.getLogger("sample"), v -> v.getName());
        add("System.err", System.err, v -> v == System.err);
        Exception chained = traced(new IOException("outer", traced(new IllegalStateException("inner"))));
        chained.addSuppressed(traced(new ArithmeticException("suppressed")));
        add(
                "exception",
                chained,
                v -> List.of(v, v.getCause(), List.of(v.getSuppressed()), List.of(v.getStackTrace())));
        add("own exception", traced(new Own.Refusal("no", point)), v -> v + " " + v.where);
    }

    private void addCollections() {
        add("ArrayList", filled(new ArrayList<>(), 1, null, "c"));
        add("LinkedList", filled(new LinkedList<>(), 2, 1));
        add("ArrayDeque", filled(new ArrayDeque<>(), 3, 1));
        add("Vector", filled(new Vector<>(), 4, 1));
        add("CopyOnWriteArrayList", filled(new CopyOnWriteArrayList<>(), 5, 1));
        add(
                "PriorityQueue",
                filled(new PriorityQueue<Integer>(Comparator.reverseOrder()), 1, 3, 2),
                v -> v.poll() + " " + v.poll());
        add("ArrayBlockingQueue", filled(new ArrayBlockingQueue<>(1), 6), v -> v + " " + v.remainingCapacity());
        add("HashSet", filled(new HashSet<>(), "pear", "fig", "apple"));
        add("HashSet of enums", filled(new HashSet<>(), Month.MAY, Month.JUNE, Month.APRIL), TreeSet::new);
        add("LinkedHashSet", filled(new LinkedHashSet<>(), "z", "a", "m"));
        add("TreeSet", filled(new TreeSet<>(String.CASE_INSENSITIVE_ORDER), "b", "A"), v -> v + " " + v.contains("B"));
        add("EnumSet", EnumSet.of(Month.MAY, Month.JULY));
        add("BitSet", BitSet.valueOf(new long[] {5, 1}));
        add("HashMap", filled(new HashMap<>()));
        add("large HashMap table", filled(new HashMap<>(1024)));
        add(
                "record keys",
                new HashMap<>(Map.of(new Own.Point(1, 1, "k"), List.of(1))),
                v -> v.get(new Own.Point(1, 1, "k")));
        add("LinkedHashMap", filled(new LinkedHashMap<>()));
        add("access order", filled(new LinkedHashMap<>(4, 1, true)), v -> v.get("pear") + " " + v);
        add("TreeMap", filled(new TreeMap<>()));
        Comparator<String> byLength = (Comparator<String> & Serializable) (a, b) -> b.length() - a.length();
        add("TreeMap with a lambda", filled(new TreeMap<>(byLength)), v -> v + " " + v.get("any"));
        add("ConcurrentHashMap", filled(new ConcurrentHashMap<>()), Samples::sorted);
        add("ConcurrentSkipListMap", filled(new ConcurrentSkipListMap<>()));
        add("Hashtable", filled(new Hashtable<>()), Samples::sorted);
        // Any other key could be collected before the probe looks.
        add("WeakHashMap", new WeakHashMap<>(Map.of(Own.Colour.GREEN, 1)));
        add("IdentityHashMap", new IdentityHashMap<>(Map.of(Own.Colour.RED, 1)));
        Properties defaults = new Properties();
        defaults.setProperty("fallback", "default");
        Properties properties = new Properties(defaults);
        properties.setProperty("key", "value");
        add("Properties", properties, v -> v + " " + v.getProperty("fallback"));
        add("EnumMap", new EnumMap<>(Map.of(Own.Colour.GREEN, 2, Own.Colour.RED, 1)));
        add("empty List.of", List.of(), Samples::tryAdding);
        add("List.of", List.of(1, 2, 3), Samples::tryAdding);
        add("Stream.toList", Stream.of(1, null).toList(), v -> v.contains(null) + " " + tryAdding(v));
        add("Set.of", Set.of("a", "b", "c", "d"), v -> new TreeSet<>(v) + attempt(() -> v.add("e")));
        add("Map.of", Map.of("a", 1, "b", 2, "c", 3), v -> new TreeMap<>(v) + attempt(() -> v.put("d", 4)));
        add("Map.entry", Map.entry("k", 1), v -> v + attempt(() -> v.setValue(2)));
        add("SimpleEntry", new AbstractMap.SimpleEntry<>("k", 2), v -> v + attempt(() -> v.setValue(3)));
    }

    private void addViews() {
        add("Arrays.asList", Arrays.asList(7, 8), v -> v.set(0, 9) + " " + tryAdding(v));
        add("emptyMap", Collections.emptyMap(), v -> v + attempt(() -> v.put(1, 1)));
        add("singletonList", Collections.singletonList(9), Samples::tryAdding);
        add("nCopies", Collections.nCopies(2, 10), Samples::tryAdding);
        add("unmodifiableList", Collections.unmodifiableList(filled(new ArrayList<>(), 11)), Samples::tryAdding);
        add("unmodifiableSet", Collections.unmodifiableSet(filled(new TreeSet<>(), 12)), Samples::tryAdding);
        add(
                "unmodifiableMap",
                Collections.unmodifiableMap(filled(new TreeMap<>())),
                v -> v + attempt(() -> v.remove("fig")));
        add("synchronizedList", Collections.synchronizedList(filled(new ArrayList<>(), 13)), Samples::tryAdding);
        add("synchronizedMap", Collections.synchronizedMap(filled(new TreeMap<>())));
        add("subList", filled(new ArrayList<>(), 14, 15, 16).subList(1, 3), Samples::tryAdding);
        add("immutable subList", List.of(17, 18, 19).subList(1, 3), Samples::tryAdding);
        add("keySet", filled(new HashMap<>()).keySet(), v -> v.remove("fig") + " " + tryAdding(v));
        add(
                "sorted keySet",
                filled(new TreeMap<>(String.CASE_INSENSITIVE_ORDER)).keySet(),
                v -> v.contains("FIG") + " " + tryAdding(v));
        add("values", filled(new LinkedHashMap<>()).values(), Samples::tryAdding);
        add("entrySet", filled(new LinkedHashMap<>()).entrySet(), v -> v + " " + v.contains(Map.entry("fig", 2)));
        add("headMap", filled(new TreeMap<>()).headMap("g"), v -> v + attempt(() -> v.put("z", 0)));
        add("descendingMap", filled(new TreeMap<>()).descendingMap(), Object::toString);
        add("partition", Stream.of(1, 2).collect(Collectors.partitioningBy(i -> i > 1)), Object::toString);
    }

    private void addTimes() {
        LocalDateTime time = LocalDateTime.of(2025, 3, 4, 5, 6, 7, 8);
        add("Instant", Instant.ofEpochSecond(1_700_000_000, 5));
        add("Duration", Duration.ofMillis(-1500));
        add("Period", Period.of(1, 2, 3));
        add("LocalDate", time.toLocalDate());
        add("LocalTime", time.toLocalTime());
        add("LocalDateTime", time);
        add("OffsetDateTime", time.atOffset(ZoneOffset.ofHours(-3)));
        add("ZonedDateTime", time.atZone(ZoneId.of("Europe/Oslo")));
        add("ZoneId", ZoneId.of("Asia/Tokyo"));
        add("YearMonth", YearMonth.of(2024, 2));
        add("Date", new Date(1L << 40), Date::getTime);
        add("FileTime", FileTime.fromMillis(1234));
        add("ISO formatter", DateTimeFormatter.ISO_LOCAL_DATE, v -> v.format(time));
        add(
                "pattern formatter",
                DateTimeFormatter.ofPattern("d MMMM yyyy 'at' HH:mm[:ss]", Locale.US),
                v -> v.format(time));
        SimpleDateFormat format = new SimpleDateFormat("d MMMM yyyy HH:mm", Locale.US);
        format.setTimeZone(TimeZone.getTimeZone("UTC"));
        add("SimpleDateFormat", format, v -> v.format(new Date(1L << 40)));
    }

    private void addOthers() {
        add("BigDecimal", new BigDecimal("-12345678901234567890.1200"));
        add("small BigDecimal", new BigDecimal("1.50"));
        add("BigInteger", BigInteger.TWO.pow(70));
        add("MathContext", MathContext.DECIMAL32);
        add("UUID", new UUID(1, 2));
        add("Path", Path.of("a b", "c.txt"), v -> v.getParent() + " " + v.getFileName());
        add("File", new File("d.txt"));
        add("URI", URI.create("urn:example:a#b"));
        add("Locale", Locale.CANADA_FRENCH);
        add(
                "Pattern",
                Pattern.compile("a+", Pattern.CASE_INSENSITIVE),
                v -> v.matcher("AA").matches());
        add("Charset", StandardCharsets.UTF_16LE, v -> v == StandardCharsets.UTF_16LE);
        add("Base64", Base64.getUrlEncoder(), v -> v.encodeToString(new byte[] {-1}));
        add("Runtime.Version", Runtime.Version.parse("11.0.2+9"));
        add("Object", new Object(), v -> v.getClass());
        add("Optional", Optional.of(new Own.Point(9, 9, "o")));
        add("empty Optional", Optional.empty());
        add("OptionalInt", OptionalInt.of(1));
        add("OptionalLong", OptionalLong.empty());
        add("OptionalDouble", OptionalDouble.of(0.5));
        add("AtomicLong", new AtomicLong(7));
        add("AtomicReference", new AtomicReference<>(Own.Colour.RED));
        add("Random", new Random(42), Random::nextLong);
        ByteBuffer buffer = ByteBuffer.allocate(16)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(7)
                .putInt(8)
                .flip()
                .position(4);
        add("ByteBuffer", buffer, v -> List.of(v.position(), v.limit(), v.capacity(), v.order(), v.getInt()));
        add(
                "int statistics",
                IntStream.of(1, 5).summaryStatistics(),
                v -> List.of(v.getCount(), v.getSum(), v.getMin(), v.getMax()));
        add(
                "long statistics",
                LongStream.of(2, 6).summaryStatistics(),
                v -> List.of(v.getCount(), v.getSum(), v.getMin(), v.getMax()));
        add(
                "double statistics",
                DoubleStream.of(0.5, 2).summaryStatistics(),
                v -> List.of(v.getCount(), v.getSum(), v.getMin(), v.getMax()));
        add("empty statistics", new DoubleSummaryStatistics(), v -> List.of(v.getCount(), v.getMin()));
    }

    private static IntSupplier constant(int value) {
        return new IntSupplier() {
            @Override
            public int getAsInt() {
                return value;
            }
        };
    }

    /** A real stack would name the frames of dopar and of the JDK, and so differ between runs. */
    static <T extends Throwable> T traced(T error) {
        error.setStackTrace(new StackTraceElement[] {new StackTraceElement("Origin", "fail", "Origin.java", 12)});
        return error;
    }

    @SafeVarargs
    private static <T, C extends Collection<T>> C filled(C collection, T first, T... others) {
        collection.add(first);
        Collections.addAll(collection, others);
        return collection;
    }

    private static <M extends Map<String, Integer>> M filled(M map) {
        map.put("pear", 1);
        map.put("fig", 2);
        map.put("apple", 3);
        return map;
    }

    private static String sorted(Map<String, Integer> map) {
        return map.getClass().getSimpleName() + " " + new TreeMap<>(map);
    }

    private static String tryAdding(Collection<?> collection) {
        return collection + attempt(() -> collection.add(null));
    }

    private static String attempt(Callable<?> action) {
        try {
            return " gave " + action.call();
        } catch (Exception e) {
            return " threw " + e.getClass().getSimpleName();
        }
    }

    private void add(String name, Object value) {
        add(name, value, v -> v.getClass().getSimpleName() + " " + v);
    }

    @SuppressWarnings("unchecked")
    private <T> void add(String name, T value, Function<T, Object> probe) {
        all.add(new Sample(name, value, result -> probe.apply((T) result)));
    }
}
