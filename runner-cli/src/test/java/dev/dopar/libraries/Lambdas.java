package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.REFUSED;
import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import it.unimi.dsi.fastutil.ints.IntList;
import it.unimi.dsi.fastutil.ints.IntRBTreeSet;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntBinaryOperator;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.analysis.UnivariateFunction;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.jgrapht.Graph;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.SimpleGraph;
import org.jgrapht.util.SupplierUtil;

/** Lambdas that are not serializable. With no JVM flag, one travels if no other in its class has its shape. */
final class Lambdas {
    private Lambdas() {}

    @Case(SAME)
    static final class CapturedFunction {
        static void run() throws Exception {
            int surcharge = Integer.parseInt("15");
            IntUnaryOperator gross = net -> net + surcharge;
            printEach(List.of(100, 250), net -> gross.applyAsInt(net));
        }
    }

    @Case(SAME)
    static final class MethodReferencesOfEachKind {
        static void run() throws Exception {
            Function<String, BigDecimal> parse = BigDecimal::new;
            UnaryOperator<String> trim = String::strip;
            Predicate<String> known = Set.of("1.0", "2.5")::contains;
            DoubleUnaryOperator root = Math::sqrt;
            printEach(
                    List.of(" 2.5", "9 "),
                    text -> known.test(trim.apply(text)) + " "
                            + root.applyAsDouble(parse.apply(trim.apply(text)).doubleValue()));
        }
    }

    @Case(SAME)
    static final class FieldThatCapturesThis {
        static final class Thermostat {
            int target = 18;
            final IntPredicate tooCold = degrees -> degrees < target;
        }

        static void run() throws Exception {
            Thermostat thermostat = new Thermostat();
            thermostat.target = 21;
            printEach(List.of(17, 20, 23), degrees -> thermostat.tooCold.test(degrees));
        }
    }

    @Case(SAME)
    static final class Results {
        static IntBinaryOperator weighted(int weight) {
            return (a, b) -> a * weight + b;
        }

        static void run() throws Exception {
            for (IntBinaryOperator score : map(upTo(3), weight -> weighted(weight))) {
                System.out.println(score.applyAsInt(10, 1));
            }
        }
    }

    @Case(SAME)
    static final class InputsOfAnOwnInterface {
        interface Discount {
            int on(int price);
        }

        static Discount percent(int percent) {
            return price -> price * (100 - percent) / 100;
        }

        static Discount both(Discount first, Discount second) {
            return price -> second.on(first.on(price));
        }

        static void run() throws Exception {
            printEach(List.of(percent(10), both(percent(50), percent(20))), discount -> discount.on(200));
        }
    }

    @Case(SAME)
    static final class ChainedComparator {
        record Runner(String club, int seconds) {}

        static void run() throws Exception {
            Comparator<Runner> ranking =
                    Comparator.comparingInt(Runner::seconds).reversed().thenComparing(Runner::club);
            List<Runner> heat = List.of(new Runner("b", 61), new Runner("a", 61), new Runner("c", 75));
            printEach(
                    List.of(2, 3),
                    count -> heat.stream().limit(count).sorted(ranking).toList());
        }
    }

    @Case(SAME)
    static final class ComparatorInAPriorityQueue {
        static void run() throws Exception {
            PriorityQueue<String> longestFirst = new PriorityQueue<>((a, b) -> b.length() - a.length());
            longestFirst.addAll(List.of("ox", "horse", "cat"));
            printEach(List.of("a", "giraffe"), animal -> {
                PriorityQueue<String> queue = new PriorityQueue<>(longestFirst);
                queue.add(animal);
                return queue.poll();
            });
        }
    }

    @Case(SAME)
    static final class ComparatorInAFastutilTree {
        static void run() throws Exception {
            IntRBTreeSet byLastDigit = new IntRBTreeSet((a, b) -> Integer.compare(a % 10, b % 10));
            byLastDigit.addAll(IntList.of(19, 21, 35));
            printEach(List.of(45, 46), number -> byLastDigit.contains(number.intValue()) + " " + byLastDigit);
        }
    }

    @Case(SAME)
    static final class LoaderInACaffeineCache {
        static void run() throws Exception {
            LoadingCache<Integer, BigInteger> powers = Caffeine.newBuilder().build(n -> BigInteger.TWO.pow(n));
            printEach(List.of(70, 3, 70), n -> powers.get(n));
        }
    }

    @Case(
            value = REFUSED,
            naming = {"shouted", "--add-opens"})
    static final class FunctionInAGuavaView {
        static void run() throws Exception {
            Map<String, String> shouted =
                    Maps.transformValues(ImmutableMap.of("en", "yes", "fr", "oui"), word -> word + "!");
            printEach(List.of("fr", "de"), language -> shouted.get(language));
        }
    }

    @Case(SAME)
    static final class FunctionForASolver {
        static void run() throws Exception {
            UnivariateFunction cubic = x -> x * x * x - 8;
            printEach(List.of(3.0, 10.0), bound -> Math.round(new BrentSolver().solve(100, cubic, 0, bound)));
        }
    }

    @Case(SAME)
    static final class SerializableOneThatALibraryWrote {
        static void run() throws Exception {
            Graph<Integer, DefaultEdge> empty =
                    new SimpleGraph<>(SupplierUtil.createIntegerSupplier(), SupplierUtil.DEFAULT_EDGE_SUPPLIER, false);
            printEach(
                    List.of(1, 2),
                    i -> empty.getEdgeSupplier().get() + " " + empty.vertexSet().size());
        }
    }

    @Case(SAME)
    static final class ConstantsOfOneShape {
        static final IntPredicate EVEN = n -> n % 2 == 0;
        static final IntPredicate SMALL = n -> n < 5;

        static void run() throws Exception {
            printEach(List.of(EVEN, SMALL), rule -> rule.test(3) + " " + (rule == EVEN));
        }
    }

    @Case(SAME)
    static final class SerializableOnesOfOneShape {
        static void run() throws Exception {
            IntPredicate even = (IntPredicate & Serializable) n -> n % 2 == 0;
            IntPredicate small = (IntPredicate & Serializable) n -> n < 5;
            printEach(List.of(3, 8), n -> even.test(n) + " " + small.test(n));
        }
    }

    @Case(SAME)
    static final class TwoOfOneShape {
        static void run() throws Exception {
            IntPredicate even = n -> n % 2 == 0;
            IntPredicate small = n -> n < 5;
            for (int round = 0; round < 2; round++) {
                printEach(List.of(3, 8), n -> even.test(n) + " " + small.test(n));
            }
        }
    }

    @Case(value = REFUSED, naming = "--add-opens")
    static final class OneOfTwoByACondition {
        static void run() throws Exception {
            IntPredicate chosen = System.nanoTime() != 0 ? n -> n % 2 == 0 : n -> n < 5;
            printEach(List.of(3, 8), n -> chosen.test(n));
        }
    }

    @Case(
            value = REFUSED,
            naming = {"--add-opens", "usable"})
    static final class MadeByTheJdk {
        static void run() throws Exception {
            Predicate<String> blank = String::isBlank;
            Predicate<String> usable = blank.negate();
            printEach(List.of(" ", "x"), text -> usable.test(text));
        }
    }

    @Case(
            value = REFUSED,
            naming = {"listener", "Thread"})
    static final class CapturingAThread {
        static void run() throws Exception {
            Thread owner = new Thread("owner");
            Supplier<String> listener = () -> owner.getName();
            printEach(upTo(2), i -> listener.get() + i);
        }
    }
}
