package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Cluster;
import dev.dopar.Job;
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
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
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

    @Test
    void aPlainLambdaIsRefusedWithItsNameAndTheFix() {
        Function<Integer, Integer> twice = i -> 2 * i;
        Comparator<String> byLength = Comparator.comparing(String::length);
        assertThatThrownBy(() -> once(i -> twice.apply(i)))
                .isInstanceOf(ShippingException.class)
                .hasMessageContainingAll(
                        "ValuesContract.java:",
                        "twice (lambda) implements Function, which is not serializable",
                        "& Serializable)");
        assertThatThrownBy(() -> cluster.submit(() -> byLength.compare("a", "b")))
                .hasMessageContainingAll("byLength", "& Serializable)");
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
