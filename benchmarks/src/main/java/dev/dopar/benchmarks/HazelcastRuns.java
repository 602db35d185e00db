package dev.dopar.benchmarks;

import static java.util.Objects.requireNonNull;

import com.hazelcast.cluster.Member;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.IExecutorService;
import com.hazelcast.nio.ObjectDataInput;
import com.hazelcast.nio.ObjectDataOutput;
import com.hazelcast.nio.serialization.IdentifiedDataSerializable;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Hazelcast's executor: plain, with serializable lambdas; and tuned, with its fastest serializer and packed arrays. */
final class HazelcastRuns {
    static final int FACTORY = 1;

    private static final int CHUNK = 25_000;
    private static double[] table = {};

    private interface Plain<R> extends Callable<R>, Serializable {}

    private final IExecutorService executor;
    private final List<Member> workers;
    private int turn;

    private HazelcastRuns(HazelcastInstance node) {
        executor = node.getExecutorService(HazelcastNode.EXECUTOR);
        workers = node.getCluster().getMembers().stream()
                .filter(member -> !member.isLiteMember())
                .toList();
    }

    public static void main(String[] args) throws Exception {
        int port = HazelcastNode.freePort();
        List<Process> processes = new ArrayList<>();
        try {
            for (int i = 0; i < 2; i++) {
                processes.add(Commands.hazelcast(HazelcastNode.class, "" + HazelcastNode.freePort(), "" + port)
                        .redirectError(ProcessBuilder.Redirect.INHERIT)
                        .start());
            }
            HazelcastInstance node = HazelcastNode.start(port, port);
            while (node.getCluster().getMembers().size() < 3
                    && processes.stream().allMatch(Process::isAlive)) {
                Thread.sleep(5);
            }
            HazelcastRuns runs = new HazelcastRuns(node);
            System.out.println(runs.sum(11, i -> () -> Work.square(i)));
            if (args[0].equals("warm")) {
                runs.warm();
            }
        } finally {
            for (Process process : processes) {
                process.destroyForcibly().waitFor();
            }
        }
        Runtime.getRuntime().halt(0);
    }

    private void warm() throws Exception {
        Work.idle("idle.hazelcast");
        Work.latency("latency.hazelcast", i -> submit((Plain<Long>) () -> Work.square(i)));
        Work.latency("latency.tuned", i -> submit(new Square(i)));
        Work.tasks("tasks.hazelcast", 100_000, i -> submit((Plain<Long>) () -> Work.square(i)));
        Work.tasks("tasks.tuned", 200_000, i -> submit(new Square(i)));
        Work.map("map.hazelcast", inputs -> chunked(inputs, HazelcastRuns::squares, Function.identity()));
        Work.map(
                "map.tuned",
                inputs -> chunked(
                        inputs,
                        part -> new Squares(
                                part.stream().mapToLong(Long::longValue).toArray()),
                        packed -> LongStream.of(packed).boxed().toList()));
        Work.records("records.hazelcast", people -> chunked(people, HazelcastRuns::greetings, Function.identity()));

        double[] values = Work.table();
        Work.Timed<Long> readers = () -> sum(Work.READERS, i -> () -> (long) table[i]);
        Work.report(
                "export.hazelcast",
                1e3
                        * Work.sumSeconds(1, 5, Work.READERS, () -> {
                            for (Future<Long> stored : executor.submitToMembers(new Store(values), workers)
                                    .values()) {
                                stored.get();
                            }
                            return readers.run();
                        }));
        Work.report("again.hazelcast", 1e3 * Work.sumSeconds(20, 21, Work.READERS, readers));
    }

    private static Plain<List<Long>> squares(List<Long> part) {
        List<Long> copy = new ArrayList<>(part);
        return () -> copy.stream().map(x -> Work.square(x)).collect(Collectors.toCollection(ArrayList::new));
    }

    private static Plain<List<Work.Person>> greetings(List<Work.Person> part) {
        List<Work.Person> copy = new ArrayList<>(part);
        return () -> copy.stream().map(Work::greet).collect(Collectors.toCollection(ArrayList::new));
    }

    private <R> Future<R> submit(Callable<R> task) {
        return executor.submitToMember(task, workers.get(turn++ % workers.size()));
    }

    private long sum(int count, IntFunction<Plain<Long>> task) throws InterruptedException, ExecutionException {
        long sum = 0;
        for (Future<Long> future :
                IntStream.range(0, count).mapToObj(i -> submit(task.apply(i))).toList()) {
            sum += future.get();
        }
        return sum;
    }

    private <T, R> List<T> chunked(List<T> inputs, Function<List<T>, Callable<R>> task, Function<R, List<T>> unpack)
            throws InterruptedException, ExecutionException {
        List<Future<R>> futures = new ArrayList<>();
        for (int from = 0; from < inputs.size(); from += CHUNK) {
            futures.add(submit(task.apply(inputs.subList(from, Math.min(inputs.size(), from + CHUNK)))));
        }
        List<T> results = new ArrayList<>(inputs.size());
        for (Future<R> future : futures) {
            results.addAll(unpack.apply(future.get()));
        }
        return results;
    }

    static IdentifiedDataSerializable createTuned(int type) {
        return type == Square.ID
                ? new Square(0)
                : type == Squares.ID ? new Squares(new long[0]) : new Store(new double[0]);
    }

    private abstract static class Tuned<R> implements Callable<R>, IdentifiedDataSerializable {
        private final int id;

        Tuned(int id) {
            this.id = id;
        }

        @Override
        public int getFactoryId() {
            return FACTORY;
        }

        @Override
        public int getClassId() {
            return id;
        }
    }

    private static final class Square extends Tuned<Long> {
        static final int ID = 1;
        private long input;

        Square(long input) {
            super(ID);
            this.input = input;
        }

        @Override
        public Long call() {
            return Work.square(input);
        }

        @Override
        public void writeData(ObjectDataOutput out) throws IOException {
            out.writeLong(input);
        }

        @Override
        public void readData(ObjectDataInput in) throws IOException {
            input = in.readLong();
        }
    }

    private static final class Squares extends Tuned<long[]> {
        static final int ID = 2;
        private long[] inputs;

        Squares(long[] inputs) {
            super(ID);
            this.inputs = inputs;
        }

        @Override
        public long[] call() {
            Arrays.setAll(inputs, i -> Work.square(inputs[i]));
            return inputs;
        }

        @Override
        public void writeData(ObjectDataOutput out) throws IOException {
            out.writeLongArray(inputs);
        }

        @Override
        public void readData(ObjectDataInput in) throws IOException {
            inputs = requireNonNull(in.readLongArray());
        }
    }

    private static final class Store extends Tuned<Long> {
        private double[] values;

        Store(double[] values) {
            super(3);
            this.values = values;
        }

        @Override
        public Long call() {
            table = values;
            return 0L;
        }

        @Override
        public void writeData(ObjectDataOutput out) throws IOException {
            out.writeDoubleArray(values);
        }

        @Override
        public void readData(ObjectDataInput in) throws IOException {
            values = requireNonNull(in.readDoubleArray());
        }
    }
}
