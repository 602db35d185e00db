package dev.dopar.histories;

import dev.dopar.Call;
import dev.dopar.Cluster;
import dev.dopar.Job;
import dev.dopar.Task;
import dev.dopar.histories.ProgramGenerator.Holder;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;

/**
 * Takes a generated program through random steps twice, with plain loops and on a cluster, each time in its own class loader.
 * It ends at the first warning, after which the two may differ. It uses only the API, so it runs on any release.
 */
final class History {
    private static final int STEPS = 8;
    private static final List<Integer> INPUTS = List.of(0, 1, 2);
    private static final List<String> PATHS = List.of("direct", "reflective", "throughCapture");

    /** A difference from the plain loop that came without a warning. */
    record Fault(String kind, String story) {}

    private interface Step {
        Object in(Run run) throws Exception;
    }

    /** One run of the program. Without a cluster, it uses plain loops. */
    private final class Run {
        final Cluster cluster;
        final List<Object> data = new ArrayList<>();
        final ClassLoader loader;

        Run(Cluster cluster) throws Exception {
            this.cluster = cluster;
            loader = new URLClassLoader(new URL[] {classes.toUri().toURL()}, History.class.getClassLoader());
        }

        Object create(int type) throws Exception {
            Constructor<?> constructor = loader.loadClass("D" + type).getDeclaredConstructor();
            constructor.setAccessible(true);
            return constructor.newInstance();
        }

        Object kept(int type) throws Exception {
            if (data.isEmpty()) {
                data.add(create(type));
            }
            return data.get(0);
        }

        @SuppressWarnings("unchecked")
        <T> T call(String owner, String name, Object... arguments) throws Exception {
            Method method = Arrays.stream(loader.loadClass(owner).getDeclaredMethods())
                    .filter(one -> one.getName().equals(name))
                    .findFirst()
                    .orElseThrow();
            method.setAccessible(true);
            boolean isStatic = Modifier.isStatic(method.getModifiers());
            return (T) method.invoke(
                    isStatic ? null : arguments[0],
                    isStatic ? arguments : Arrays.copyOfRange(arguments, 1, arguments.length));
        }

        <T> List<Object> loop(List<T> inputs, Task<T, Object> task, Path checkpoint) throws Exception {
            if (cluster != null) {
                Job<T, Object> job = cluster.foreach(inputs, task).onLog(entry -> warnings.add(entry.message()));
                return (checkpoint == null ? job : job.checkpoint(checkpoint)).toList();
            }
            List<Object> results = new ArrayList<>();
            for (T input : inputs) {
                results.add(task.apply(input));
            }
            return results;
        }
    }

    final List<String> warnings = new ArrayList<>();

    private final ProgramGenerator program;
    private final Path classes;
    private final Path checkpoints;
    private final Random random;
    private final List<String> story = new ArrayList<>();
    private final Set<Path> unchanged = new HashSet<>();
    private final int[] holders;
    private final int type;
    private Run plain;
    private Run parallel;
    private boolean tasksHaveWritten;

    History(ProgramGenerator program, Path classes, Path checkpoints, long seed) {
        this.program = program;
        this.classes = classes;
        this.checkpoints = checkpoints;
        this.random = new Random(seed * 0x9e3779b97f4a7c15L);
        this.holders = random.ints(2, 0, ProgramGenerator.HOLDERS).toArray();
        this.type = random.nextInt(ProgramGenerator.DATA_CLASSES);
    }

    /** Returns the first fault, if there is one. */
    Optional<Fault> run(Cluster cluster) throws Exception {
        plain = new Run(null);
        parallel = new Run(cluster);
        Optional<Fault> fault = Optional.empty();
        for (int i = 0; i < STEPS && fault.isEmpty() && warnings.isEmpty(); i++) {
            fault = step(holders[random.nextInt(holders.length)], random.nextInt(2, 1000));
        }
        return fault;
    }

    private Optional<Fault> step(int number, int n) throws Exception {
        String tasks = "Tasks" + number;
        Holder holder = program.holders.get(number);
        String path = PATHS.get(random.nextInt(PATHS.size()));
        int choice = random.nextInt(100);
        if (choice < 20) {
            return change("the program changes " + holder, run -> run.call(tasks, "change", n));
        } else if (choice < 25 && holder != Holder.MEMO) {
            return change("the program configures " + holder, run -> run.call(tasks, "configure", n));
        } else if (choice < 45) {
            return compare("a " + path + " job reads " + holder, run -> run.loop(INPUTS, run.call(tasks, path), null));
        } else if (choice < 53 && holder != Holder.STATIC_BLOCK) {
            return compare("a call reads " + holder, run -> {
                Call<Object> call = run.call(tasks, "call");
                return run.cluster == null
                        ? call.call()
                        : run.cluster.submit(call).join();
            });
        } else if (choice < 65 && holder == Holder.SET_UP) {
            return change("a set-up runs", run -> setUp(run, run.call(tasks, "setUp", n)));
        } else if (choice < 68) {
            return resume(tasks, path, holder);
        } else if (choice < 71) {
            tasksHaveWritten = true;
            unchanged.clear();
            return compare("a job changes " + holder, run -> run.loop(INPUTS, run.call(tasks, "writing", n), null));
        } else if (choice < 72) {
            return compare("a worker dies", run -> run.cluster == null ? "" : killWorker(run.cluster));
        } else if (choice < 75) {
            story.add("the program starts again");
            unchanged.clear();
            plain = new Run(null);
            parallel = new Run(parallel.cluster);
            return Optional.empty();
        }
        return stepWithData(choice, n);
    }

    private Optional<Fault> stepWithData(int choice, int n) throws Exception {
        if (choice < 81) {
            return change("the program changes its data", run -> run.call("Data", "change", run.kept(type), n, n));
        } else if (choice < 86) {
            return compare(
                    "a job reads a capture",
                    run -> run.loop(INPUTS, run.call("Loops", "describe", run.kept(type)), null));
        } else if (choice < 90) {
            return compare(
                    "a job returns a capture",
                    run -> run.loop(INPUTS, run.call("Loops", "giveBack", run.kept(type)), null).stream()
                            .map(result -> result + " " + (result == run.data.get(0)))
                            .toList());
        } else if (choice < 99) {
            return compare(
                    "a job changes and returns its input",
                    run -> run.loop(
                            List.of(run.create(type), run.create(type)),
                            run.call("Loops", "changeAndReturn", n),
                            null));
        }
        tasksHaveWritten = true;
        return compare(
                "a job changes a capture",
                run -> run.loop(INPUTS, run.call("Loops", "changeCapture", run.kept(type), n), null) + " "
                        + run.kept(type));
    }

    private Optional<Fault> resume(String tasks, String path, Holder holder) throws Exception {
        Path file = Files.createDirectories(checkpoints).resolve(tasks + path);
        String kind = "a " + path + " job with a checkpoint reads " + holder;
        Object expected = plain.loop(INPUTS, plain.call(tasks, path), null);
        try {
            return judge(kind, expected, parallel.loop(INPUTS, parallel.call(tasks, path), file));
        } catch (IllegalStateException refusal) {
            boolean wasUnchanged = unchanged.contains(file);
            Files.delete(file);
            return judge(
                    kind, expected, wasUnchanged ? refusal : parallel.loop(INPUTS, parallel.call(tasks, path), file));
        } finally {
            unchanged.add(file);
        }
    }

    private Optional<Fault> change(String kind, Step step) throws Exception {
        unchanged.clear();
        return compare(kind, step);
    }

    private Optional<Fault> compare(String kind, Step step) throws Exception {
        Object expected = step.in(plain);
        try {
            return judge(kind, expected, step.in(parallel));
        } catch (RuntimeException e) {
            if (String.valueOf(e.getMessage()).contains("a Rate whose constructor changes `share`")) {
                // Without a flag, the program's JVM cannot rebuild that record, and says so.
                warnings.add(e.getMessage());
            }
            return judge(kind, expected, e);
        }
    }

    private Optional<Fault> judge(String kind, Object expected, Object actual) {
        story.add(kind);
        return String.valueOf(expected).equals(String.valueOf(actual)) || !warnings.isEmpty()
                ? Optional.empty()
                : Optional.of(new Fault(
                        kind + (tasksHaveWritten ? ", after tasks wrote" : ""),
                        story + "\n  expected " + expected + "\n  but got  " + actual));
    }

    private static Object setUp(Run run, Call<Object> setUp) throws Exception {
        if (run.cluster == null) {
            return setUp.call();
        }
        run.cluster.everywhere(setUp);
        return null;
    }

    private static String killWorker(Cluster cluster) {
        cluster.foreach(List.of(0), i -> {
                    Runtime.getRuntime().halt(1);
                    return i;
                })
                .failsafe();
        return "";
    }
}
