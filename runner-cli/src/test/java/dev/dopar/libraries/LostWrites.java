package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.WARNED;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.codahale.metrics.MetricRegistry;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import javax.xml.parsers.DocumentBuilderFactory;
import org.HdrHistogram.Histogram;
import org.apache.commons.math3.random.Well512a;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.eclipse.collections.impl.bag.mutable.HashBag;
import org.json.JSONObject;
import org.jsoup.Jsoup;
import org.roaringbitmap.RoaringBitmap;
import org.w3c.dom.Document;

/** Writes that stay on a worker, and that the program then misses. */
final class LostWrites {
    private LostWrites() {}

    @Case(value = WARNED, naming = "input")
    static final class JsoupInputsEdited {
        static void run() throws Exception {
            var pages = List.of(Jsoup.parse("<p>a<script>x</script>"), Jsoup.parse("<p>b<script>y</script>"));
            map(pages, page -> page.select("script").remove().size());
            pages.forEach(page -> System.out.println(page.select("script").size()));
        }
    }

    @Case(value = WARNED, naming = "input")
    static final class ArrayInputsSorted {
        static void run() throws Exception {
            List<int[]> rows = List.of(new int[] {3, 1, 2}, new int[] {9, 8});
            map(rows, row -> {
                Arrays.sort(row);
                return null;
            });
            rows.forEach(row -> System.out.println(Arrays.toString(row)));
        }
    }

    @Case(value = WARNED, naming = "input")
    static final class OrgJsonInputsStamped {
        static void run() throws Exception {
            List<JSONObject> tickets = List.of(new JSONObject(), new JSONObject());
            map(tickets, ticket -> ticket.put("closed", true).length());
            System.out.println(tickets);
        }
    }

    @Case(value = WARNED, naming = "BY_LENGTH")
    static final class StaticMapOfLists {
        static final Map<Integer, List<String>> BY_LENGTH = new TreeMap<>();

        static void run() throws Exception {
            map(
                    List.of("fig", "plum", "pear"),
                    fruit -> BY_LENGTH
                            .computeIfAbsent(fruit.length(), length -> new ArrayList<>())
                            .add(fruit));
            System.out.println(BY_LENGTH);
        }
    }

    @Case(value = WARNED, naming = "REJECTED")
    static final class StaticSetReadThroughAnAccessor {
        static final class Audit {
            private static final Set<Integer> REJECTED = ConcurrentHashMap.newKeySet();

            static int rejections() {
                return REJECTED.size();
            }
        }

        static void run() throws Exception {
            System.out.println(Audit.rejections());
            map(upTo(6), i -> i % 2 == 1 && Audit.REJECTED.add(i));
            System.out.println(Audit.rejections());
        }
    }

    @Case(value = WARNED, naming = "squares")
    static final class FastutilList {
        static void run() throws Exception {
            IntArrayList squares = new IntArrayList();
            map(upTo(4), i -> squares.add(i * i));
            System.out.println(squares);
        }
    }

    @Case(value = WARNED, naming = "initials")
    static final class EclipseBag {
        static void run() throws Exception {
            HashBag<Character> initials = new HashBag<>();
            map(List.of("ant", "ape", "bee"), name -> initials.add(name.charAt(0)));
            System.out.println(initials.occurrencesOf('a'));
        }
    }

    @Case(value = WARNED, naming = "visited")
    static final class RoaringBitmapMarked {
        static void run() throws Exception {
            RoaringBitmap visited = RoaringBitmap.bitmapOf(100);
            map(upTo(4), id -> visited.checkedAdd(id));
            System.out.println(visited);
        }
    }

    @Case(value = WARNED, naming = "latencies")
    static final class HistogramRecorded {
        static void run() throws Exception {
            Histogram latencies = new Histogram(1000, 2);
            map(upTo(5), i -> {
                latencies.recordValue(10L * i);
                return null;
            });
            System.out.println(latencies.getTotalCount());
        }
    }

    @Case(value = WARNED, naming = "METRICS")
    static final class StaticMetricRegistry {
        static final MetricRegistry METRICS = new MetricRegistry();

        static void run() throws Exception {
            map(upTo(5), i -> {
                METRICS.counter("rows").inc();
                return null;
            });
            System.out.println(METRICS.counter("rows").getCount());
        }
    }

    @Case(value = WARNED, naming = "TREND")
    static final class StaticRegression {
        static final SimpleRegression TREND = new SimpleRegression();

        static void run() throws Exception {
            map(upTo(4), x -> {
                TREND.addData(x, 2.0 * x);
                return null;
            });
            System.out.println(TREND.getSlope());
        }
    }

    @Case(value = WARNED, naming = "DICE")
    static final class StaticRandom {
        static final Random DICE = new Random(6);

        static void run() throws Exception {
            printEach(upTo(6), i -> DICE.nextInt(6));
        }
    }

    @Case(value = WARNED, naming = "NOISE")
    static final class StaticLibraryRandom {
        static final Well512a NOISE = new Well512a(11);

        static void run() throws Exception {
            printEach(upTo(6), i -> NOISE.nextInt(100));
        }
    }

    @Case(value = WARNED, naming = "catalogue")
    static final class DomAppendedTo {
        static void run() throws Exception {
            Document catalogue =
                    DocumentBuilderFactory.newInstance().newDocumentBuilder().newDocument();
            catalogue.appendChild(catalogue.createElement("books"));
            map(
                    List.of("novel", "atlas"),
                    kind -> catalogue
                            .getDocumentElement()
                            .appendChild(catalogue.createElement(kind))
                            .getNodeName());
            System.out.println(catalogue.getDocumentElement().getChildNodes().getLength());
        }
    }
}
