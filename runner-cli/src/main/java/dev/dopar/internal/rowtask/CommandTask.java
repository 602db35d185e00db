package dev.dopar.internal.rowtask;

import dev.dopar.internal.backend.Daemons;
import dev.dopar.internal.launch.Windows;
import dev.dopar.internal.log.ThreadCapture;
import dev.dopar.internal.pool.CrashReport;
import dev.dopar.internal.text.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Runs a command for a row, without a shell. What it prints is the task's log. */
public final class CommandTask implements RowTask {
    /** The most of stdout that goes in the table; a spreadsheet's cell holds little more. */
    public static final int MAX_STDOUT = 32_000;

    private static final long serialVersionUID = 1;
    private static final int QUOTED_STDERR = 500;
    private static final int BUFFER = 8192;

    private static final ExecutorService READERS = Executors.newCachedThreadPool(work -> {
        Thread reader = new Daemons("stderr").newThread(work);
        // It serves every program on a standing cluster, so it must not seem to be left by one.
        reader.setContextClassLoader(null);
        return reader;
    });

    /** The command exited with a status other than 0. */
    public static final class Failed extends Exception {
        private static final long serialVersionUID = 1;

        private final Object[] cells;

        Failed(String message, Object[] cells) {
            super(message, null, false, false);
            this.cells = cells;
        }

        /** As in a result row. */
        public Object[] cells() {
            return cells;
        }
    }

    /** For each argument, its pieces: text, or the position of a cell. */
    private final List<List<Object>> arguments;

    private final List<String> names;

    /** So that a journal notices when the script has changed. */
    @SuppressWarnings("UnusedVariable")
    private final long scriptHash;

    CommandTask(List<List<Object>> arguments, List<String> names, long scriptHash) {
        this.scriptHash = scriptHash;
        this.arguments = arguments;
        this.names = names;
    }

    /** For workers that only start commands. Up to JDK 21, vfork saves running a helper program for each. */
    public static String[] workerOptions() {
        boolean vfork = System.getProperty("os.name").equals("Linux")
                && Runtime.version().feature() <= 21;
        return Stream.of("-XX:TieredStopAtLevel=1", "-Djdk.lang.Process.launchMechanism=VFORK")
                .limit(vfork ? 2 : 1)
                .toArray(String[]::new);
    }

    /** Whether a cell would become part of a shell's script. */
    public boolean feedsAShell() {
        String program = arguments.get(0).get(0).toString();
        return program.matches("(.*/)?(ba|da|z|k)?sh")
                && arguments.size() > 2
                && arguments.get(1).get(0).toString().matches("-\\w*c")
                && arguments.get(2).stream().anyMatch(Integer.class::isInstance);
    }

    @Override
    public List<Need> needs() {
        return names.stream().map(name -> new Need(name, String.class)).toList();
    }

    @Override
    public List<String> resultColumns() {
        return List.of("exit_code", "stdout");
    }

    @Override
    public Object[][] apply(Object cells) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(command((Object[]) cells));
        CallersShell.applyTo(builder);
        Process process = builder.start();
        process.getOutputStream().close();
        Future<String> stderr = READERS.submit(ThreadCapture.carriedInto(() -> tailOf(process.getErrorStream())));
        String stdout = headOf(process.getInputStream());
        int status = process.waitFor();

        String complaint = stderr.get();
        Object[] row = {"exit_code", status, "stdout", stdout};
        if (status != 0) {
            throw new Failed(CrashReport.describe(status) + (complaint.isEmpty() ? "" : ": " + complaint), row);
        }
        return new Object[][] {row};
    }

    private List<String> command(Object[] cells) throws IOException {
        List<String> command = new ArrayList<>();
        for (List<Object> pieces : arguments) {
            StringBuilder argument = new StringBuilder();
            for (Object piece : pieces) {
                argument.append(piece instanceof Integer position ? cells[position] : piece);
            }
            if (!CallersShell.CHARSET.newEncoder().canEncode(argument)) {
                throw new IOException(
                        Text.value(argument) + " cannot be passed to a command under this locale, whose charset is "
                                + CallersShell.CHARSET + ". Set LC_ALL=C.UTF-8");
            }
            command.add(
                    Windows.HERE && !command.isEmpty()
                            ? Windows.argument(command.get(0), argument.toString(), isStrict())
                            : argument.toString());
        }
        return command;
    }

    private static String headOf(InputStream stdout) throws IOException {
        ByteArrayOutputStream head = new ByteArrayOutputStream();
        long total = 0;
        byte[] buffer = new byte[BUFFER];
        try (stdout) {
            for (int count = stdout.read(buffer); count >= 0; count = stdout.read(buffer)) {
                System.out.write(buffer, 0, count);
                head.write(buffer, 0, Math.min(count, MAX_STDOUT - head.size()));
                total += count;
            }
        }
        if (total > MAX_STDOUT) {
            LoggerFactory.getLogger("dev.dopar").warn("stdout was cut to its first {} of {} bytes", MAX_STDOUT, total);
        }
        String text = head.toString(Charset.defaultCharset());
        int end = text.length();
        while (end > 0 && (text.charAt(end - 1) == '\n' || text.charAt(end - 1) == '\r')) {
            end--;
        }
        return text.substring(0, end);
    }

    private static String tailOf(InputStream stderr) throws IOException {
        ByteArrayOutputStream tail = new ByteArrayOutputStream();
        byte[] buffer = new byte[BUFFER];
        try (stderr) {
            for (int count = stderr.read(buffer); count >= 0; count = stderr.read(buffer)) {
                System.err.write(buffer, 0, count);
                if (tail.size() > 2 * BUFFER) {
                    byte[] kept = tail.toByteArray();
                    tail.reset();
                    tail.write(kept, kept.length - BUFFER, BUFFER);
                }
                tail.write(buffer, 0, count);
            }
        }
        String text = tail.toString(Charset.defaultCharset()).strip();
        return text.length() > QUOTED_STDERR ? "..." + text.substring(text.length() - QUOTED_STDERR) : text;
    }

    private static boolean isStrict() {
        return "false".equalsIgnoreCase(System.getProperty("jdk.lang.Process.allowAmbiguousCommands"));
    }
}
