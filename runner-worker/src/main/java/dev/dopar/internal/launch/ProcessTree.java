package dev.dopar.internal.launch;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Ends the processes that tasks started. Only descendants of a worker are ever signalled. */
public final class ProcessTree {
    /** An environment variable whose value is unique to a worker, and which its descendants inherit. */
    public static final String MARK = "DOPAR_WORKER";

    private static final File PROC = new File("/proc");

    private ProcessTree() {}

    /** Kills this process's descendants. */
    public static void killDescendants() {
        ProcessHandle.current().children().forEach(ProcessTree::kill);
    }

    /** Stops those of these processes that are alive, or lets them go on. Says whether the system can. */
    public static boolean suspend(List<ProcessHandle> processes, boolean stop) {
        List<String> command =
                new ArrayList<>(List.of("/bin/sh", "-c", "kill -s \"$0\" \"$@\"", stop ? "STOP" : "CONT"));
        processes.stream().filter(ProcessHandle::isAlive).forEach(process -> command.add(Long.toString(process.pid())));
        try {
            Process kill = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
            kill.getOutputStream().close();
            return kill.waitFor(1, TimeUnit.SECONDS);
        } catch (IOException | InterruptedException e) {
            return false;
        }
    }

    /** Lists first, since a dead process's children can no longer be found. */
    public static void kill(ProcessHandle root) {
        List<ProcessHandle> descendants = root.descendants().toList();
        root.destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
    }

    /** Whether this system lets {@link #killOrphansOf} work. */
    public static boolean findsOrphans() {
        return new File(PROC, "self/environ").exists();
    }

    /** Kills the descendants of a worker that have lost their parent, as they do when it crashes. */
    public static void killOrphansOf(@Nullable String mark) {
        marked(mark).forEach(ProcessTree::kill);
    }

    /** This worker's descendants, and those that have lost their parent. */
    public static List<ProcessHandle> offspring() {
        return Stream.concat(ProcessHandle.current().descendants(), marked(System.getenv(MARK)).stream())
                .distinct()
                .toList();
    }

    private static List<ProcessHandle> marked(@Nullable String mark) {
        List<ProcessHandle> found = new ArrayList<>();
        String[] names = mark == null || !findsOrphans() ? null : PROC.list();
        String entry = "\0" + MARK + "=" + mark + "\0";
        for (String name : names == null ? new String[0] : names) {
            if (Character.isDigit(name.charAt(0)) && environmentOf(name).contains(entry)) {
                Optional<ProcessHandle> process = ProcessHandle.of(Long.parseLong(name));
                // Looked at again, now that the handle pins which process has this id.
                if (process.isPresent()
                        && !process.get().equals(ProcessHandle.current())
                        && environmentOf(name).contains(entry)) {
                    found.add(process.get());
                }
            }
        }
        return found;
    }

    private static String environmentOf(String pid) {
        try (InputStream in = new FileInputStream(new File(PROC, pid + "/environ"))) {
            return "\0" + new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
        } catch (IOException e) {
            // Gone, or another user's.
            return "";
        }
    }
}
