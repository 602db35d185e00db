package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Case.Expect.WARNED;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.base.Suppliers;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.HdrHistogram.Histogram;
import org.apache.commons.collections4.map.LRUMap;
import org.jsoup.Jsoup;
import org.roaringbitmap.RoaringBitmap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;

/** Transient fields, and serialization hooks that lose state or do not fit their field. */
final class Copies {
    private Copies() {}

    @Case(SAME)
    static final class TransientIndex {
        static final class Glossary implements Serializable {
            final List<String> terms;
            final transient Map<String, Integer> positions = new HashMap<>();

            Glossary(List<String> terms) {
                this.terms = terms;
                terms.forEach(term -> positions.put(term, positions.size()));
            }
        }

        static void run() throws Exception {
            Glossary glossary = new Glossary(List.of("arc", "node", "path"));
            printEach(List.of("path", "arc", "tree"), term -> glossary.positions.get(term));
        }
    }

    @Case(SAME)
    static final class TransientFieldsInInputsAndResults {
        static final class Login {
            String user;
            transient int attempts;

            Login(String user, int attempts) {
                this.user = user;
                this.attempts = attempts;
            }
        }

        static void run() throws Exception {
            for (Login next : map(
                    List.of(new Login("ada", 2), new Login("bo", 7)),
                    last -> new Login(last.user, last.attempts + 1))) {
                System.out.println(next.user + " " + next.attempts);
            }
        }
    }

    @Case(value = WARNED, naming = "ticker")
    static final class TransientThread {
        static final class Gauge {
            final transient Thread ticker = new Thread("ticking");

            String state() {
                return ticker == null ? "stopped" : ticker.getName();
            }
        }

        static void run() throws Exception {
            Gauge gauge = new Gauge();
            printEach(upTo(2), i -> gauge.state());
        }
    }

    @Case(SAME)
    static final class TransientLoggerAndLock {
        static final class Pricer implements Serializable {
            final transient Logger log = LoggerFactory.getLogger("pricer");
            final transient ReentrantLock lock = new ReentrantLock();

            int price(int units) {
                lock.lock();
                try {
                    log.trace("Pricing {}", units);
                    return units * 12;
                } finally {
                    lock.unlock();
                }
            }
        }

        static void run() throws Exception {
            Pricer pricer = new Pricer();
            printEach(upTo(3), units -> pricer.price(units));
        }
    }

    @Case(SAME)
    static final class CaffeineEntries {
        static void run() throws Exception {
            Cache<String, Double> rates = Caffeine.newBuilder().build();
            rates.putAll(Map.of("NOK", 0.085, "CHF", 1.07));
            printEach(List.of("NOK", "CHF", "XXX"), currency -> rates.getIfPresent(currency));
        }
    }

    @Case(SAME)
    static final class CaffeineBoundedEntries {
        static void run() throws Exception {
            Cache<String, Double> rates = Caffeine.newBuilder().maximumSize(100).build();
            rates.putAll(Map.of("NOK", 0.085, "CHF", 1.07));
            printEach(List.of("NOK", "CHF", "XXX"), currency -> rates.getIfPresent(currency));
        }
    }

    @Case(SAME)
    static final class GuavaMemoizedSupplier {
        static final class Counter implements com.google.common.base.Supplier<Integer>, Serializable {
            int calls;

            @Override
            public Integer get() {
                return ++calls;
            }
        }

        static void run() throws Exception {
            Supplier<Integer> batch = Suppliers.memoize(new Counter());
            System.out.println(batch.get());
            printEach(upTo(2), i -> batch.get() + "/" + i);
        }
    }

    @Case(SAME)
    static final class JacksonNodeKinds {
        static void run() throws Exception {
            ObjectNode reading = JsonNodeFactory.instance.objectNode();
            reading.put("serial", 7L)
                    .put("ratio", 0.1f)
                    .put("raw", new byte[] {1, 2})
                    .put("drift", Double.NaN);
            printEach(
                    List.of("serial", "ratio", "raw", "drift"),
                    field -> reading.get(field).getClass().getSimpleName() + " "
                            + reading.get(field).asText());
        }
    }

    @Case(SAME)
    static final class GsonTreeInARecord {
        record Event(int id, JsonElement body) {}

        static void run() throws Exception {
            printEach(upTo(2), i -> new Event(i, JsonParser.parseString("[{\"z\": 1.50, \"a\": {\"n\": " + i + "}}]")));
        }
    }

    @Case(SAME)
    static final class ProtobufStructs {
        static void run() throws Exception {
            Struct base = Struct.newBuilder()
                    .putFields("site", Value.newBuilder().setStringValue("dock").build())
                    .build();
            for (Struct each : map(
                    upTo(2),
                    i -> base.toBuilder()
                            .putFields("n", Value.newBuilder().setNumberValue(i).build())
                            .build())) {
                System.out.println(each.getFieldsOrThrow("site").getStringValue() + " "
                        + each.getFieldsOrThrow("n").getNumberValue());
            }
        }
    }

    @Case(SAME)
    static final class HistogramWithATag {
        static void run() throws Exception {
            List<Histogram> histograms = map(List.of("get", "delete"), verb -> {
                Histogram latency = new Histogram(3);
                latency.setTag(verb);
                latency.recordValueWithCount(verb.length() * 100L, 4);
                return latency;
            });
            histograms.forEach(each -> System.out.println(each.getTag() + " " + each.getValueAtPercentile(50)));
        }
    }

    @Case(SAME)
    static final class RoaringBitmaps {
        static void run() throws Exception {
            RoaringBitmap active = RoaringBitmap.bitmapOfRange(10, 70_000);
            printEach(
                    List.of(RoaringBitmap.bitmapOf(1, 10, 69_999), RoaringBitmap.bitmapOf(80_000)),
                    segment -> RoaringBitmap.and(active, segment));
        }
    }

    @Case(SAME)
    static final class FastutilOrderAndDefaultValue {
        static void run() throws Exception {
            Int2IntOpenHashMap floors = new Int2IntOpenHashMap(4096);
            floors.defaultReturnValue(-1);
            upTo(12).forEach(i -> floors.put(i * 101, i.intValue()));
            printEach(List.of(202, 5), room -> floors.get(room.intValue()) + " " + floors.keySet());
        }
    }

    @Case(SAME)
    static final class CommonsLruMapOrder {
        static void run() throws Exception {
            LRUMap<String, Integer> recent = new LRUMap<>(3);
            List.of("a", "b", "c", "a", "d").forEach(page -> recent.put(page, recent.size()));
            printEach(List.of("a", "b"), page -> recent.containsKey(page) + " " + recent + " " + recent.maxSize());
        }
    }

    @Case(SAME)
    static final class JsoupElementsAsInputs {
        static void run() throws Exception {
            var page = Jsoup.parse("<ul id=menu><li>Soup<li class=new>Pie</ul>");
            printEach(
                    page.select("li"),
                    item -> item.parent().id() + " " + item.elementSiblingIndex() + " " + item.outerHtml());
        }
    }

    @Case(SAME)
    static final class YamlErrorKeepsItsMark {
        static void run() throws Exception {
            try {
                map(List.of("a: 1", "a: 1\nb: [2"), text -> new Yaml().<Object>load(text));
            } catch (MarkedYAMLException e) {
                System.out.println(
                        e.getProblem() + " at line " + e.getProblemMark().getLine());
            }
        }
    }
}
