package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Key;
import dev.dopar.LogEntry;
import dev.dopar.ShippingException;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Await;
import dev.dopar.support.Plugin;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.text.SimpleDateFormat;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntSupplier;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

abstract class ValuesContract extends Contract {
    ValuesContract(Backends backend) {
        super(backend);
    }

    @TestFactory
    Stream<DynamicTest> everydayValuesBehaveTheSameAsCapturesInputsAndResults() {
        return Samples.all().stream()
                .map(sample -> DynamicTest.dynamicTest(sample.name(), () -> {
                    Task<Object, String> probe = sample.probe();
                    Object captured = sample.make().get();
                    String expected = probe.apply(sample.make().get());
                    Object[] seen = cluster.foreach(
                                    List.of(new Object[][] {
                                        {sample.make().get(), sample.make().get()}
                                    }),
                                    input -> new Object[] {probe.apply(captured), probe.apply(input[0]), input[1]})
                            .onLog(entries::add)
                            .toList()
                            .get(0);
                    assertThat(List.of(seen[0], seen[1], probe.apply(seen[2]))).containsOnly(expected);
                }));
    }

    static final class Node {
        Node next;
    }

    @Test
    void aChainOfAHundredThousandNodesTravelsBothWays() {
        Node head = new Node();
        Node tail = head;
        for (int i = 1; i < 100_000; i++) {
            tail.next = new Node();
            tail = tail.next;
        }
        Node back = once(i -> head);
        assertThat(Stream.iterate(back, Objects::nonNull, node -> node.next).count())
                .isEqualTo(100_000);
    }

    record Holder(Logger slf4j, java.util.logging.Logger jul) {}

    @Test
    void capturedLoggersAreReboundByName() {
        Holder holder =
                new Holder(LoggerFactory.getLogger("held.slf4j"), java.util.logging.Logger.getLogger("held.jul"));
        once(i -> {
            holder.slf4j().info("one");
            holder.jul().info("two");
            return 0;
        });
        assertThat(entries).extracting(LogEntry::logger).containsExactly("held.slf4j", "held.jul");
    }

    static final class Pricing {
        record Rule(IntPredicate applies, IntFunction<String> label) {}

        static Rule above(int limit) {
            return new Rule(i -> i > limit, i -> "big " + i);
        }

        static Map<String, Integer> byLength() {
            return new TreeMap<>(Comparator.comparing(String::length).reversed());
        }
    }

    @Test
    void plainLambdasTravelInCapturesFieldsAndResults() {
        Pricing.Rule rule = Pricing.above(1);
        assertThat(cluster.foreach(
                                upTo(3),
                                i -> rule.applies().test(i) ? rule.label().apply(i) : "-")
                        .toList())
                .containsExactly("-", "-", "big 2");
        assertThat(once(i -> Pricing.above(4)).applies().test(5)).isTrue();
        Map<String, Integer> sorted = once(i -> Pricing.byLength());
        sorted.putAll(Map.of("a", 1, "ccc", 3));
        assertThat(sorted.keySet()).containsExactly("ccc", "a");
    }

    static final class Twins {
        static final List<IntSupplier> FIXED = List.of(() -> 1, () -> 2);

        static IntSupplier another() {
            return () -> 3;
        }
    }

    @Test
    void lambdasThatLookAlikeGoByTheirPlaceInAConstant() {
        assertThat(cluster.foreach(Twins.FIXED, IntSupplier::getAsInt).toList()).containsExactly(1, 2);
    }

    @Test
    void aLambdaThatCannotBeToldFromOthersIsRefusedWithTheFlags() {
        assumeFalse(Object.class.getModule().isOpen("java.lang", Cluster.class.getModule()), "needs a closed JDK");
        IntSupplier third = Twins.another();
        Predicate<String> neither = Predicate.<String>isEqual("a").negate();
        assertThatThrownBy(() -> once(i -> third.getAsInt()))
                .isInstanceOf(ShippingException.class)
                .hasMessageContainingAll(
                        "ValuesContract.java:",
                        "third (lambda) is one of several IntSupplier lambdas in ValuesContract$Twins",
                        "--add-opens java.base/java.lang=ALL-UNNAMED",
                        "& Serializable)");
        assertThatThrownBy(() -> cluster.submit(() -> neither.test("b")))
                .hasMessageContainingAll("neither", "--add-opens java.base/java.util.function=ALL-UNNAMED")
                .hasMessageNotContaining("Serializable");
    }

    static final class Session {
        transient int visits = 3;
        transient List<String> pages = List.of("home");
        transient Thread reader = new Thread();
        private transient Thread helper = new Thread();

        Thread helper() {
            if (helper == null) {
                helper = new Thread();
            }
            return helper;
        }
    }

    @Test
    void transientFieldsTravelAndOneThatCannotIsNamedIfTasksReadIt() {
        Session session = new Session();
        assertThat((String) once(i -> session.visits + " " + session.pages + (session.helper() != null)))
                .isEqualTo("3 [home]true");
        assertThat(warnings()).isEmpty();
        assertThat((boolean) once(i -> session.reader == null)).isTrue();
        assertThat(warnings())
                .singleElement()
                .asString()
                .contains("`session`", "`ValuesContract.Session.reader`", "java.lang.Thread");
        assertThat(cluster.foreach(upTo(1), i -> session.visits).explain().toString())
                .contains("left behind: ValuesContract$Session.helper, ValuesContract$Session.reader");
    }

    static final class Item {
        int score;
        final int[] history = {3, 1, 2};
    }

    @Test
    void inputsAndResultsAreTheObjectsThatWereCapturedOrExported() {
        List<Item> items = List.of(new Item(), new Item(), new Item());
        Key<List<Item>> key = Key.of("items");
        List<String> words = List.of(new String("same"), new String("same"));
        assertThat(cluster.foreach(items, item -> items.indexOf(item)).toList()).containsExactly(0, 1, 2);
        assertThat(cluster.foreach(upTo(3), items::get).toList()).isEqualTo(items);
        assertThat(cluster.foreach(items, item -> key.get().indexOf(item))
                        .export(key, items)
                        .toList())
                .containsExactly(0, 1, 2);
        assertThat(cluster.foreach(words, word -> word == words.get(1)).toList())
                .containsExactly(false, true);
    }

    @Test
    void aResultHoldsItsOwnInputUnlessTheTaskChangedIt() {
        Item item = new Item();
        assertThat(cluster.foreach(List.of(item), one -> List.of(one))
                        .toList()
                        .get(0)
                        .get(0))
                .isSameAs(item);
        assertThat(cluster.foreach(List.of(item), one -> one.history).toList().get(0))
                .isSameAs(item.history);
        Item changed = cluster.foreach(List.of(item), one -> {
                    one.score = 7;
                    return one;
                })
                .onLog(entries::add)
                .toList()
                .get(0);
        assertThat(List.of(changed.score, item.score)).containsExactly(7, 0);
        assertThat(warnings()).isEmpty();
    }

    @Test
    void changingAnInputWithoutReturningItGetsOneWarning() {
        cluster.foreach(List.of(new Item(), new Item()), item -> item.history[0] = 9)
                .onLog(entries::add)
                .toList();
        assertThat(warnings()).singleElement().asString().contains("changes its input", "int[]");
    }

    static final class Prices {
        final Map<String, Thread> helpers = Map.of("refresh", new Thread());
        int rate = 2;

        Task<Integer, Integer> task() {
            return i -> i * rate;
        }
    }

    @Test
    void theErrorGivesThePathFromThisAndTheFix() {
        assertThatThrownBy(() -> once(new Prices().task()))
                .isInstanceOf(ShippingException.class)
                .hasMessageContainingAll(
                        "this (ValuesContract$Prices) -> helpers (",
                        "[\"refresh\"] (java.lang.Thread) is tied to this process.",
                        "because it reads the field `rate`. Copy `rate` to a local variable first.");
    }

    @Test
    void aTypeThatCannotBeReadIsRefusedWithTheWayRound() {
        SplittableRandom random = new SplittableRandom(1);
        assertThatThrownBy(() -> once(i -> random.nextInt()))
                .hasMessageContainingAll("random (", "TaskContext.current().random()");
    }

    @Test
    void aTaskCanNeitherCaptureNorStartACluster() {
        Cluster outer = cluster;
        assertThatThrownBy(() -> once(i -> outer.workers()))
                .isInstanceOf(ShippingException.class)
                .hasMessageContainingAll("outer (Cluster)", "flatMap");
        assertThat(failureOf(() -> once(i -> LocalCluster.start(1).workers())))
                .hasMessageContaining("A task cannot start or use a cluster");
    }

    @Test
    void changingACaptureGetsOneWarningThatNamesIt() {
        List<Integer> seen = new ArrayList<>();
        AtomicInteger count = new AtomicInteger();
        cluster.foreach(upTo(100), i -> seen.add(i)).onLog(entries::add).toList();
        cluster.foreach(upTo(100), i -> i == 99 ? count.incrementAndGet() : 0)
                .onLog(entries::add)
                .toList();
        assertThat(warnings()).hasSize(2);
        assertThat(warnings().get(0)).contains("`seen`", "changes stay on the worker", "Return the value");
        assertThat(warnings().get(1)).contains("`count`");
        assertThat(seen).isEmpty();
    }

    @Test
    void aCapturedRandomGetsItsOwnAdvice() {
        Random random = new Random(42);
        cluster.foreach(upTo(100), i -> random.nextInt()).onLog(entries::add).toList();
        assertThat(warnings()).singleElement().asString().contains("`random`", "TaskContext.random()");
    }

    static final class Word {
        final String text = "word";
        private int hash;
        private List<String> letters;

        List<String> letters() {
            if (letters == null) {
                letters = List.of(text.split(""));
            }
            return letters;
        }

        int hash() {
            int known = hash;
            if (known == 0) {
                hash = text.hashCode();
            }
            return hash;
        }
    }

    @Test
    void lazyCachesAndViewsGetNoWarning() {
        Word word = new Word();
        Map<String, BigDecimal> table = new LinkedHashMap<>(4, 1, true);
        table.put("a", new BigDecimal("1.5"));
        table.put("b", BigDecimal.TEN);
        SimpleDateFormat format = new SimpleDateFormat("yyyy", Locale.ROOT);
        Pattern pattern = Pattern.compile("a");
        once(i -> word.hash() + " " + word.letters() + table.keySet() + table.get("a") + format.format(new Date(0))
                + pattern.matcher("a").find());
        assertThat(warnings()).isEmpty();
    }

    static final class Model {
        final String name = "model";
        final Map<String, long[]> layers = new HashMap<>(Map.of("big", new long[6_250_000], "small", new long[10]));
    }

    @Test
    void explainNamesThePathToTheBulkAndEachWorkerDecodesItOnce() {
        Model model = new Model();
        int small = upTo(1).size();
        Job<Integer, String> job =
                cluster.foreach(upTo(40), i -> Await.pid() + " " + System.identityHashCode(model) + " " + small);
        assertThat(job.explain().bytes()).isBetween(50_000_000L, 50_001_000L);
        assertThat(job.explain().toString().lines().skip(2))
                .satisfiesExactly(
                        first -> assertThat(first).contains("50.0 MB", "capture", "model -> layers -> [\"big\"]"),
                        second -> assertThat(second).contains("small"));
        assertThat(new HashSet<>(job.toList())).hasSizeLessThanOrEqualTo(cluster.workers());
    }

    @Test
    void withoutDebugInformationExplainGivesTypeAndPosition() throws Exception {
        Path classes = Plugin.compile(
                temp, "public static Task<Integer, Object> task() { int[] a = {1}; return i -> a[i]; }", "-g:none");
        assertThat(cluster.foreach(upTo(1), Plugin.load(classes)).explain().toString())
                .contains("captured value 1  int[]");
    }
}
