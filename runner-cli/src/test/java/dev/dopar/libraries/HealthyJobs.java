package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.Value;
import com.google.re2j.Pattern;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntComparators;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import javax.xml.parsers.DocumentBuilderFactory;
import org.HdrHistogram.Histogram;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.graph.DefaultDirectedGraph;
import org.jgrapht.graph.DefaultEdge;
import org.json.JSONArray;
import org.jsoup.Jsoup;
import org.roaringbitmap.RoaringBitmap;
import org.w3c.dom.Document;
import org.w3c.dom.Node;
import org.xml.sax.InputSource;

/** Jobs that write to memory but lose nothing, and so must draw no warning. */
final class HealthyJobs {
    private HealthyJobs() {}

    @Case(SAME)
    static final class DomThatExpandsAsItIsRead {
        static void run() throws Exception {
            String xml = "<shelf><book id='a'>Emma</book><book id='b'>Kim</book></shelf>";
            Document shelf = DocumentBuilderFactory.newInstance()
                    .newDocumentBuilder()
                    .parse(new InputSource(new StringReader(xml)));
            printEach(upTo(2), i -> {
                Node book = shelf.getElementsByTagName("book").item(i);
                return book.getAttributes().getNamedItem("id").getNodeValue() + " " + book.getTextContent();
            });
        }
    }

    @Case(SAME)
    static final class JsoupDocumentQueried {
        static void run() throws Exception {
            var table = Jsoup.parse("<table><tr><td>1<td>2<tr><td>3<td>4</table>");
            printEach(
                    upTo(2),
                    row -> table.select("tr").get(row).children().last().text());
        }
    }

    @Case(SAME)
    static final class MapperThatLearnsItsTypes {
        public record MessageBytes(String code, List<Integer> weights) {}

        static void run() throws Exception {
            ObjectMapper mapper = new ObjectMapper();
            printEach(
                    upTo(3),
                    i -> mapper.readValue(
                            mapper.writeValueAsString(new MessageBytes("p", List.of(i))), MessageBytes.class));
        }
    }

    @Case(SAME)
    static final class Re2PatternThatPoolsItsMachines {
        static void run() throws Exception {
            var address = Pattern.compile("(\\w+)@(\\w+)");
            printEach(
                    List.of("ada@home", "nobody"), text -> address.matcher(text).replaceAll("$2:$1"));
        }
    }

    @Case(SAME)
    static final class GraphThatKeepsItsViews {
        static void run() throws Exception {
            Graph<Integer, DefaultEdge> chain = new DefaultDirectedGraph<>(DefaultEdge.class);
            upTo(3).forEach(i -> Graphs.addEdgeWithVertices(chain, i, i + 1));
            chain.addVertex(9);
            printEach(
                    List.of(0, 2, 9),
                    vertex -> chain.outgoingEdgesOf(vertex) + " of "
                            + chain.vertexSet().size());
        }
    }

    @Case(SAME)
    static final class HistogramQueried {
        static void run() throws Exception {
            Histogram sizes = new Histogram(1000, 2);
            upTo(50).forEach(i -> sizes.recordValue(i));
            printEach(
                    List.of(50.0, 90.0), percentile -> sizes.getValueAtPercentile(percentile) + " " + sizes.getMean());
        }
    }

    @Case(SAME)
    static final class ProtobufInputsThatRememberTheirSize {
        static void run() throws Exception {
            List<Value> values = List.of(
                    Value.newBuilder().setStringValue("text").build(),
                    Value.newBuilder().setNumberValue(2).build());
            printEach(values, value -> value.toByteArray().length);
        }
    }

    @Case(SAME)
    static final class OwnLazyField {
        static final class Essay {
            final String text;
            private List<String> words;

            Essay(String text) {
                this.text = text;
            }

            List<String> words() {
                if (words == null) {
                    words = List.of(text.split(" "));
                }
                return words;
            }
        }

        static void run() throws Exception {
            Essay essay = new Essay("less is more");
            printEach(upTo(3), i -> essay.words().get(i));
            printEach(
                    List.of(new Essay("so it goes"), new Essay("no")),
                    each -> each.words().size());
        }
    }

    @Case(SAME)
    static final class StaticMemo {
        private static final Map<Integer, Long> WAYS = new HashMap<>();

        static long ways(int steps) {
            Long known = WAYS.get(steps);
            if (known == null) {
                known = steps < 2 ? 1 : ways(steps - 1) + ways(steps - 2);
                WAYS.put(steps, known);
            }
            return known;
        }

        static void run() throws Exception {
            System.out.println(ways(5));
            printEach(List.of(30, 60, 45), steps -> ways(steps));
        }
    }

    @Case(SAME)
    static final class StaticScratchDigest {
        static final CRC32 CHECKSUM = new CRC32();

        static void run() throws Exception {
            printEach(List.of("one", "two", "three"), text -> {
                CHECKSUM.reset();
                CHECKSUM.update(text.getBytes(StandardCharsets.UTF_8));
                return CHECKSUM.getValue();
            });
        }
    }

    @Case(SAME)
    static final class InputChangedAndReturned {
        static void run() throws Exception {
            printEach(List.of(new JSONArray("[1]"), new JSONArray("[2, 3]")), row -> row.put(row.length()));
        }
    }

    @Case(SAME)
    static final class InputChangedAndReturnedInARecord {
        record Ranked(IntArrayList scores, int best) {}

        static void run() throws Exception {
            printEach(List.of(IntArrayList.of(4, 9, 2), IntArrayList.of(7, 1)), scores -> {
                scores.sort(IntComparators.OPPOSITE_COMPARATOR);
                return new Ranked(scores, scores.getInt(0));
            });
        }
    }

    @Case(SAME)
    static final class CaptureClonedBeforeItIsChanged {
        static void run() throws Exception {
            RoaringBitmap base = RoaringBitmap.bitmapOf(1, 2);
            printEach(List.of(2, 7), id -> {
                RoaringBitmap copy = base.clone();
                copy.flip(id);
                return copy;
            });
        }
    }
}
