package dev.dopar.contract;

import dev.dopar.Task;
import java.awt.image.BufferedImage;
import java.awt.image.DataBufferByte;
import java.io.Externalizable;
import java.io.File;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.lang.ref.SoftReference;
import java.math.MathContext;
import java.math.RoundingMode;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.sql.Timestamp;
import java.text.Collator;
import java.text.SimpleDateFormat;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Everyday values, each with a probe of how it behaves. */
final class Samples {
    record Sample(String name, Supplier<Object> make, Task<Object, String> probe) {}

    static final class Labelled extends ArrayList<String> {
        String label = "kept";
    }

    static final class Singleton implements Serializable {
        static final Singleton ONE = new Singleton();
        int[] state = {1};

        private Object readResolve() {
            return ONE;
        }
    }

    static final class Unit {
        static final Unit METRE = new Unit("m");
        final String symbol;

        Unit(String symbol) {
            this.symbol = symbol;
        }
    }

    static final class Lru extends LinkedHashMap<Integer, Integer> {
        Lru() {
            super(4, 0.75f, true);
        }

        @Override
        protected boolean removeEldestEntry(Map.Entry<Integer, Integer> eldest) {
            return size() > 2;
        }
    }

    static class Base {
        int inherited;
    }

    public static final class External extends Base implements Externalizable {
        transient String text = "";

        @Override
        public void writeExternal(ObjectOutput out) throws IOException {
            out.writeUTF(text);
        }

        @Override
        public void readExternal(ObjectInput in) throws IOException {
            text = in.readUTF() + "";
        }
    }

    private record Secret<T>(T value, char mark) {}

    private final List<Sample> all = new ArrayList<>();

    static List<Sample> all() {
        Samples samples = new Samples();
        samples.addValues();
        samples.addCollections();
        samples.addViews();
        samples.addTools();
        samples.addOwnClasses();
        return samples.all;
    }

    private void addValues() {
        add("Timestamp", () -> Timestamp.from(Instant.ofEpochSecond(1, 123_456_789)), Timestamp::getNanos);
        add("Locale", () -> Locale.forLanguageTag("zh-Hant-TW"), Locale::toLanguageTag);
        add("UUID", () -> new UUID(1, 2), v -> v);
        add("Path", () -> Path.of("a b", "c"), v -> v.getParent());
        add("File", () -> new File("a/b"), File::getParent);
        add("URI", () -> URI.create("urn:a:b#c"), URI::getFragment);
        add(
                "Pattern",
                () -> Pattern.compile("a+", Pattern.CASE_INSENSITIVE),
                v -> v.matcher("AA").matches());
        add("Random", () -> new Random(42), Random::nextLong);
        add("AtomicLong", () -> new AtomicLong(7), AtomicLong::get);
        add("MathContext", () -> new MathContext(3, RoundingMode.UP), v -> v);
        add("Map.entry", () -> Map.entry("k", 1), v -> v + attempt(() -> v.setValue(2)));
        add(
                "ByteBuffer",
                () -> ByteBuffer.allocate(16)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .putInt(7)
                        .flip(),
                v -> v.getInt() + " " + v);
        add(
                "SimpleDateFormat",
                () -> new SimpleDateFormat("yyyy MMM", Locale.FRANCE),
                v -> v.format(new Date(1L << 40)));
        add("ISO formatter", () -> DateTimeFormatter.ISO_INSTANT, v -> v.format(Instant.EPOCH));
        add(
                "pattern formatter",
                () -> DateTimeFormatter.ofPattern("EEE d MMM yyyy 'at' HH:mm[:ss.SSS]", Locale.GERMANY),
                v -> v.format(LocalDateTime.of(2025, 3, 4, 5, 6)));
        add("statistics", () -> IntStream.of(1, 5).summaryStatistics(), v -> v);
        add("empty statistics", DoubleSummaryStatistics::new, v -> v);
        add(
                "ZonedDateTime",
                () -> ZonedDateTime.of(2025, 10, 26, 2, 30, 0, 0, ZoneId.of("Europe/Oslo"))
                        .withLaterOffsetAtOverlap(),
                v -> v);
        add("Calendar", () -> new GregorianCalendar(2020, 1, 29), v -> v.get(Calendar.DAY_OF_YEAR));
        add("Optional", () -> Optional.of(OptionalInt.of(1)), v -> v);
        add("FileTime", () -> FileTime.fromMillis(1234), v -> v);
        add("Base64", Base64::getUrlEncoder, v -> v.encodeToString(new byte[] {-1}));
        add("Charset", () -> StandardCharsets.UTF_16LE, v -> v == StandardCharsets.UTF_16LE);
        add("Class", () -> new Class<?>[] {int.class, Unit[].class}, v -> v[0] + " " + (v[1] == Unit[].class));
        add(
                "arrays",
                () -> new Object[] {new float[] {-0f}, new char[] {'c'}, new long[][] {{1}, null}},
                Arrays::deepToString);
        add(
                "StringBuilder",
                () -> new StringBuilder("a\ud800"),
                v -> v.append(1).chars().sum());
        add(
                "exception",
                () -> new IOException("outer", new IllegalStateException("inner")),
                v -> v + " " + v.getCause());
        add(
                "comparator",
                () -> Comparator.comparing((Function<String, Integer> & Serializable) String::length)
                        .reversed(),
                v -> v.compare("a", "bb"));
    }

    private void addTools() {
        add(
                "BufferedImage",
                () -> with(
                        new BufferedImage(3, 2, BufferedImage.TYPE_3BYTE_BGR), image -> image.setRGB(2, 1, 0x123456)),
                v -> v.getType() + " " + v.getRGB(2, 1)
                        + Arrays.toString(((DataBufferByte) v.getRaster().getDataBuffer()).getData()));
        add(
                "indexed image",
                () -> with(new BufferedImage(9, 2, BufferedImage.TYPE_BYTE_BINARY), image -> image.setRGB(8, 1, -1)),
                v -> v.getType() + " " + v.getRGB(8, 1) + " " + v.getRGB(0, 0));
        add(
                "MatchResult",
                () -> Pattern.compile("(a)(x)?(b)")
                        .matcher("cab")
                        .results()
                        .toList()
                        .get(0),
                v -> v.group() + v.start(3) + v.group(2) + v.end() + v.groupCount() + attempt(() -> v.group(4)));
        add("StringJoiner", () -> new StringJoiner(", ", "[", "]").add("a").add("b"), v -> v + " " + v.length());
        add(
                "Method",
                () -> Arrays.stream(String.class.getMethods())
                        .filter(m -> m.getName().equals("strip"))
                        .findAny()
                        .orElseThrow(),
                v -> v + " " + v.invoke(" a "));
        add(
                "generic type",
                () -> EnumMap.class.getGenericSuperclass(),
                v -> v + " " + v.equals(EnumMap.class.getGenericSuperclass()));
        add(
                "HttpRequest",
                () -> HttpRequest.newBuilder(URI.create("http://localhost/a"))
                        .header("k", "v")
                        .timeout(Duration.ofSeconds(3))
                        .PUT(HttpRequest.BodyPublishers.ofString("body"))
                        .build(),
                v -> v + " " + v.headers().map() + v.timeout()
                        + v.bodyPublisher().orElseThrow().contentLength());
        add(
                "Collator",
                () -> with(Collator.getInstance(Locale.GERMAN), c -> c.setStrength(Collator.PRIMARY)),
                v -> v.compare("\u00e4", "A"));
        add("ThreadLocal", () -> with(new ThreadLocal<String>(), local -> local.set("mine")), ThreadLocal::get);
        add("SoftReference", () -> new SoftReference<>("held"), SoftReference::get);
        add("Hashtable order", () -> crowd(new Hashtable<>()), v -> v);
        add("Properties order", () -> crowd(new Properties()), v -> v);
        add("ConcurrentHashMap order", () -> crowd(new ConcurrentHashMap<>(200)), v -> v);
    }

    private static Map<Object, Object> crowd(Map<Object, Object> map) {
        IntStream.range(0, 20).forEach(i -> map.put("key" + i * 37, i));
        return map;
    }

    private void addCollections() {
        add(
                "Properties",
                () -> new Properties(with(new Properties(), p -> p.put("k", "default"))),
                v -> v.getProperty("k"));
        add(
                "access order",
                () -> with(
                        new LinkedHashMap<Integer, Integer>(4, 1, true),
                        m -> List.of(1, 2).forEach(i -> m.put(i, i))),
                v -> v.get(1) + " " + v);
        add("bounded queue", () -> new ArrayBlockingQueue<>(1, false, List.of(1)), v -> v.offer(2));
        add(
                "PriorityQueue",
                () -> with(new PriorityQueue<Integer>(Comparator.reverseOrder()), q -> q.addAll(List.of(1, 3, 2))),
                PriorityQueue::poll);
        add("EnumMap", () -> new EnumMap<>(Map.of(DayOfWeek.FRIDAY, 1)), v -> v);
        add("EnumSet", () -> EnumSet.range(Month.MAY, Month.JULY), EnumSet::complementOf);
        add("BitSet", () -> BitSet.valueOf(new long[] {5}), v -> v);
        add("TreeMap", Samples::caseless, v -> v.get("KEY"));
        add("ConcurrentHashMap", () -> new ConcurrentHashMap<>(Map.of(1, 2)), v -> v + attempt(() -> v.put(1, null)));
        add("List.of", () -> List.of(1, 2, 3), v -> v + attempt(() -> v.contains(null)) + attempt(() -> v.add(1)));
        add(
                "Stream.toList",
                () -> Stream.of(1, null).toList(),
                v -> v + " " + v.contains(null) + attempt(() -> v.add(1)));
        add("Set.of order", () -> Set.of("a", "b", "c", "d", "e", "f"), v -> v + attempt(() -> v.add("g")));
        add("Map.of order", () -> Map.of("a", 1, "b", 2, "c", 3, "d", 4), v -> v + attempt(() -> v.put("e", 5)));
        add("enum keys", () -> new HashSet<>(EnumSet.allOf(Month.class)), v -> v);
    }

    private void addViews() {
        add(
                "unmodifiableList",
                () -> Collections.unmodifiableList(new ArrayList<>(List.of(1))),
                v -> v + attempt(() -> v.add(2)));
        add("synchronizedMap", () -> Collections.synchronizedMap(caseless()), v -> v.get("KEY") + " " + v.getClass());
        add("Arrays.asList", () -> Arrays.asList(1, 2), v -> v.set(0, 5) + attempt(() -> v.add(3)) + v);
        add("subList", () -> new ArrayList<>(List.of(1, 2, 3)).subList(1, 3), v -> v.add(4) + " " + v);
        add("immutable subList", () -> List.of(1, 2, 3).subList(1, 3), v -> v + attempt(() -> v.add(4)));
        add("keySet", () -> caseless().keySet(), v -> v.contains("KEY") + attempt(() -> v.add("x")));
        add(
                "hash keySet",
                () -> new HashMap<>(Map.of(1, 2, 3, 4)).keySet(),
                v -> v.remove(1) + attempt(() -> v.add(5)) + v);
        add("values", () -> new HashMap<>(Map.of(1, 2, 3, 2)).values(), v -> v + attempt(() -> v.add(5)));
        add("entrySet", () -> new HashMap<>(Map.of(1, 2)).entrySet(), v -> v.contains(Map.entry(1, 2)));
        add(
                "partition",
                () -> Stream.of(1, 2).collect(Collectors.partitioningBy(i -> i > 1)),
                v -> v + attempt(() -> v.put(true, null)));
        add("headMap", () -> new TreeMap<>(Map.of(1, 1, 5, 5)).headMap(3), v -> v + attempt(() -> v.put(4, 4)));
        add(
                "view and its list",
                () -> with(new ArrayList<List<Integer>>(), both -> {
                    both.add(new ArrayList<>());
                    both.add(Collections.unmodifiableList(both.get(0)));
                }),
                v -> v.get(0).add(1) + " " + v.get(1));
    }

    private void addOwnClasses() {
        record Local(int[] numbers) {}
        int captured = all.size();
        add("ArrayList subclass", () -> with(new Labelled(), list -> list.label += list.add("x")), v -> v.label + v);
        add("readResolve", () -> Singleton.ONE, v -> v == Singleton.ONE);
        add("constant", () -> Unit.METRE, v -> v == Unit.METRE);
        add("LRU", () -> with(new Lru(), m -> m.put(1, 1)), v -> v.put(2, 2) + " " + v.put(3, 3) + v);
        add("Externalizable", () -> with(new External(), e -> e.text = "t" + e.inherited++), v -> v.text + v.inherited);
        add("private generic record", () -> new Secret<>(List.of(1L), 'x'), v -> v);
        add("local record", () -> new Local(new int[] {4}), v -> v.numbers()[0]);
        add("anonymous class", () -> constant(captured), IntSupplier::getAsInt);
        add("shared object", () -> Collections.nCopies(2, new int[1]).toArray(), v -> v[0] == v[1]);
    }

    private static IntSupplier constant(int value) {
        return new IntSupplier() {
            @Override
            public int getAsInt() {
                return value;
            }
        };
    }

    private static TreeMap<String, Integer> caseless() {
        return with(new TreeMap<>(String.CASE_INSENSITIVE_ORDER), map -> map.put("key", 1));
    }

    private static <T> T with(T value, Consumer<T> change) {
        change.accept(value);
        return value;
    }

    private static String attempt(Callable<?> action) {
        try {
            return " gave " + action.call();
        } catch (Exception e) {
            return " threw " + e.getClass().getSimpleName();
        }
    }

    @SuppressWarnings("unchecked")
    private <T> void add(String name, Supplier<T> make, Task<T, Object> probe) {
        all.add(new Sample(name, make::get, value -> String.valueOf(probe.apply((T) value))));
    }
}
