package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.re2j.Pattern;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.collections4.trie.PatriciaTrie;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.graph.DefaultDirectedGraph;
import org.jgrapht.graph.DefaultEdge;
import org.json.JSONObject;
import org.jsoup.Jsoup;
import org.jsoup.safety.Safelist;
import org.roaringbitmap.RoaringBitmap;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;

/** Static final library objects that the program configures or fills after their class is initialized. */
final class Statics {
    private Statics() {}

    @Case(SAME)
    static final class YamlOptionsSetDirectly {
        static final DumperOptions OPTIONS = new DumperOptions();

        static void run() throws Exception {
            OPTIONS.setDefaultFlowStyle(DumperOptions.FlowStyle.BLOCK);
            OPTIONS.setExplicitStart(true);
            printEach(upTo(2), i -> new Yaml(OPTIONS).dump(List.of(i, "x")));
        }
    }

    @Case(SAME)
    static final class SafelistSetThroughAHelper {
        static final Safelist ALLOWED = Safelist.none();

        static void allowEmphasis(Safelist safelist) {
            safelist.addTags("em", "strong");
        }

        static void run() throws Exception {
            allowEmphasis(ALLOWED);
            printEach(List.of("<em>now</em>", "<u>or</u> <strong>never</strong>"), html -> Jsoup.clean(html, ALLOWED));
        }
    }

    @Case(SAME)
    static final class MapperSetThroughAnAccessor {
        static final class Json {
            private static final ObjectMapper MAPPER = new ObjectMapper();

            static ObjectMapper mapper() {
                return MAPPER;
            }
        }

        static void run() throws Exception {
            Json.mapper().enable(SerializationFeature.WRITE_SINGLE_ELEM_ARRAYS_UNWRAPPED);
            printEach(upTo(2), i -> Json.mapper().writeValueAsString(Map.of("ids", List.of(i))));
        }
    }

    @Case(SAME)
    static final class OptionsInsideASingleton {
        static final class Printer {
            static final Printer INSTANCE = new Printer();
            final DumperOptions options = new DumperOptions();

            String print(Object value) {
                return new Yaml(options).dump(value).strip();
            }
        }

        static void run() throws Exception {
            Printer.INSTANCE.options.setDefaultScalarStyle(DumperOptions.ScalarStyle.DOUBLE_QUOTED);
            printEach(List.of("left", "right"), side -> Printer.INSTANCE.print(side));
        }
    }

    @Case(SAME)
    static final class BitmapFilled {
        static final RoaringBitmap BLOCKED = new RoaringBitmap();

        static void run() throws Exception {
            BLOCKED.add(1, 3);
            printEach(upTo(4), id -> BLOCKED.contains(id));
        }
    }

    @Case(SAME)
    static final class GraphFilledThroughALibraryHelper {
        static final Graph<String, DefaultEdge> BUILD = new DefaultDirectedGraph<>(DefaultEdge.class);

        static void run() throws Exception {
            Graphs.addEdgeWithVertices(BUILD, "compile", "test");
            Graphs.addEdgeWithVertices(BUILD, "test", "ship");
            printEach(
                    List.of("compile", "ship"),
                    step -> BUILD.containsVertex(step) ? Graphs.successorListOf(BUILD, step) : "unknown");
        }
    }

    @Case(SAME)
    static final class CaffeineCacheFilled {
        static final Cache<Integer, String> NAMES = Caffeine.newBuilder().build();

        static void run() throws Exception {
            NAMES.asMap().put(1, "one");
            printEach(upTo(2), i -> NAMES.getIfPresent(i));
        }
    }

    @Case(SAME)
    static final class TrieChangedBetweenLoops {
        static final PatriciaTrie<Integer> WORDS = new PatriciaTrie<>();

        static void run() throws Exception {
            for (String word : List.of("tea", "ten", "top")) {
                WORDS.put(word, word.length());
                printEach(
                        List.of("te", "to"),
                        prefix -> WORDS.keySet().stream()
                                .filter(key -> key.startsWith(prefix))
                                .toList());
            }
        }
    }

    @Case(SAME)
    static final class OrgJsonFilledThroughAMethodReference {
        static final JSONObject CONFIG = new JSONObject();

        static void run() throws Exception {
            Map.of("depth", 3, "width", 8).forEach(CONFIG::put);
            printEach(List.of("depth", "width"), name -> CONFIG.optInt(name, -1));
        }
    }

    @Case(SAME)
    static final class ConfiguredOnlyInTheInitializer {
        static final Safelist ALLOWED = Safelist.none();
        static final Gson GSON =
                new GsonBuilder().serializeNulls().disableHtmlEscaping().create();

        static {
            ALLOWED.addTags("i");
        }

        static void run() throws Exception {
            printEach(
                    List.of("<i>a</i>", "<b>b</b>"),
                    html -> GSON.toJson(Arrays.asList(Jsoup.clean(html, ALLOWED), null)));
        }
    }

    @Case(SAME)
    static final class UsedButNotConfigured {
        static final Yaml YAML = new Yaml();
        static final Pattern DIGITS = Pattern.compile("[0-9]+");

        static void run() throws Exception {
            System.out.println(YAML.<Object>load("warm: up") + " " + DIGITS.matches("1"));
            printEach(
                    List.of("a: 1", "b: [22]"),
                    text -> YAML.<Object>load(text) + " " + DIGITS.matcher(text).replaceAll("#"));
        }
    }

    @Case(SAME)
    static final class ThreadLocalSetByTheCaller {
        static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "nobody");

        static void enter(String tenant) {
            TENANT.set(tenant);
        }

        static void run() throws Exception {
            for (String tenant : List.of("acme", "zenith")) {
                enter(tenant);
                printEach(upTo(2), i -> TENANT.get() + "/" + i);
            }
            TENANT.remove();
            printEach(upTo(2), i -> TENANT.get() + "/" + i);
        }
    }

    @Case(SAME)
    static final class ThreadLocalWhoseValueIsFilled {
        static final ThreadLocal<Map<String, String>> CONTEXT = ThreadLocal.withInitial(TreeMap::new);

        static void run() throws Exception {
            CONTEXT.get().put("request", "r-17");
            printEach(upTo(2), i -> i + " " + CONTEXT.get());
        }
    }

    @Case(SAME)
    static final class ThreadLocalAsScratchSpace {
        static final ThreadLocal<StringBuilder> BUFFER = ThreadLocal.withInitial(StringBuilder::new);

        static String reversed(String text) {
            StringBuilder buffer = BUFFER.get();
            buffer.setLength(0);
            return buffer.append(text).reverse().toString();
        }

        static void run() throws Exception {
            System.out.println(reversed("title"));
            printEach(List.of("stressed", "drawer"), word -> reversed(word));
        }
    }
}
