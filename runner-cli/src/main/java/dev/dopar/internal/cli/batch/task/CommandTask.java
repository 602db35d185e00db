package dev.dopar.internal.cli.batch.task;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.WindowsCommandLine;
import dev.dopar.internal.backend.local.CrashReport;
import dev.dopar.internal.checkpoint.v1.V1Keys;
import dev.dopar.internal.cli.batch.process.RunningCommand;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.util.AtomicOutputFile;
import dev.dopar.internal.util.Text;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The task that runs a command for a row, without a shell. What the command prints is the task's log. */
public final class CommandTask implements RowTask, V1Keys.FormerFields {
    /** The piece of an argument that stands for {@code {%}}. */
    static final Character SLOT = '%';

    private static final long serialVersionUID = 1;

    /** The command exited with a status other than 0, or could not run. */
    public static final class Failed extends Exception {
        private static final long serialVersionUID = 1;

        private final Object[] cells;

        Failed(String message, Object... cells) {
            super(message, null, false, false);
            this.cells = cells;
        }

        @Override
        @SuppressWarnings(
                "OverrideThrowableToString") // a failure is known by this, and our class's name would be noise
        public String toString() {
            return String.valueOf(getMessage());
        }

        /** Returns the failed row's cells, as alternating names and values. */
        public Object[] cells() {
            return cells;
        }
    }

    /** The piece of an argument that is part of the path in a cell. */
    record Part(int position, PathPart part) {}

    /** The pieces of the names of a row's files, each empty if it has none, and whether its output is JSON. */
    record Streams(List<Object> stdin, List<Object> stdout, boolean json) {}

    /** For each argument, its pieces: text, the position of a cell, a {@link Part} or {@link #SLOT}. */
    private final List<List<Object>> arguments;

    private final List<String> names;

    /** The checksum of the command's script, so that a checkpoint notices when the script has changed. */
    private final long scriptHash;

    private final Streams streams;

    CommandTask(List<List<Object>> arguments, List<String> names, long scriptHash, Streams streams) {
        this.arguments = arguments;
        this.names = names;
        this.scriptHash = scriptHash;
        this.streams = streams;
    }

    /** Returns whether a cell would become part of a shell's script. */
    public boolean feedsAShell() {
        String program = arguments.get(0).get(0).toString();
        if (program.matches("(?i)(.*[/\\\\])?(cmd|powershell|pwsh)(\\.exe)?")) {
            return !names.isEmpty()
                    && arguments.stream()
                            .noneMatch(pieces -> pieces.get(0).toString().equalsIgnoreCase("-File"));
        }
        return program.matches("(.*/)?(ba|da|z|k)?sh")
                && arguments.size() > 2
                && arguments.get(1).get(0).toString().matches("-\\w*c")
                && arguments.get(2).stream()
                        .anyMatch(piece -> piece instanceof Part
                                || (piece instanceof Integer position
                                        && !names.get(position).equals(CommandTemplate.NUMBER)));
    }

    /** Returns the row's {@code --stdout} file, or null without that option. */
    public @Nullable String outputFile(Object[] cells) {
        return streams.stdout().isEmpty() ? null : fill(streams.stdout(), cells, 0);
    }

    /** Returns the row's {@code --stdin} file, or null without that option. */
    public @Nullable String inputFile(Object[] cells) {
        return streams.stdin().isEmpty() ? null : fill(streams.stdin(), cells, 0);
    }

    /** Returns the row's command, quoted for a POSIX shell. */
    public String commandLine(Object[] cells, int slot) {
        StringJoiner line = new StringJoiner(" ");
        arguments.forEach(pieces -> line.add(ShellQuoting.quoted(fill(pieces, cells, slot))));
        if (!streams.stdin().isEmpty()) {
            line.add("<").add(ShellQuoting.quoted(fill(streams.stdin(), cells, slot)));
        }
        String output = outputFile(cells);
        return (output == null ? line : line.add(">").add(ShellQuoting.quoted(output))).toString();
    }

    @Override
    public List<Need> needs() {
        return names.stream().map(name -> new Need(name, String.class)).toList();
    }

    @Override
    public @Nullable List<String> resultColumns() {
        return streams.json() ? null : List.of("exit_code", "stdout");
    }

    @Override
    public List<@Nullable Object> fieldsInVersion1() {
        boolean plain = streams.stdin().isEmpty() && streams.stdout().isEmpty() && !streams.json();
        return plain ? Arrays.asList(arguments, names, scriptHash) : List.of();
    }

    @Override
    public Object[][] apply(Object input) throws Exception {
        Object[] cells = (Object[]) input;
        int slot = requireNonNull(RunningTask.current()).slot();
        ProcessBuilder builder = new ProcessBuilder(command(cells, slot));
        ShellEnvironment.applyTo(builder, slot);
        if (!streams.stdin().isEmpty()) {
            File file = ShellEnvironment.resolve(passable(fill(streams.stdin(), cells, slot)))
                    .toFile();
            if (!file.canRead() || file.isDirectory()) {
                throw new Failed("cannot read " + Text.value(file.getPath()) + " for --stdin");
            }
            if (!leaveToAShell(builder, "<", file.toPath())) {
                builder.redirectInput(file);
            }
        }
        String outputFile = outputFile(cells);
        if (outputFile != null && leaveToAShell(builder, ">", ShellEnvironment.resolve(passable(outputFile)))) {
            outputFile = null;
        }
        StderrTail stderr = new StderrTail();
        try (CommandOutput stdout =
                new CommandOutput(outputFile == null ? null : passable(outputFile), streams.json())) {
            int status = RunningCommand.run(builder, slot, stdout, stderr);
            if (status != 0) {
                throw new Failed(CrashReport.describe(status) + stderr.quote(), stdout.ofFailure(status));
            }
            return stdout.ofSuccess();
        } catch (IOException e) {
            throw new Failed(String.valueOf(e.getMessage()));
        }
    }

    /**
     * Makes a shell open the file if it is special, and returns whether it is. Opening a named pipe may block, and a
     * blocked process can be stopped, unlike a blocked thread.
     */
    private static boolean leaveToAShell(ProcessBuilder builder, String redirection, Path file) {
        boolean special =
                !WindowsCommandLine.IS_WINDOWS && AtomicOutputFile.isSpecial(file) && !Files.isDirectory(file);
        if (special) {
            builder.command()
                    .addAll(0, List.of("/bin/sh", "-c", "exec \"$@\" " + redirection + " \"$0\"", file.toString()));
        }
        return special;
    }

    private List<String> command(Object[] cells, int slot) throws Failed {
        boolean strict = "false".equalsIgnoreCase(System.getProperty("jdk.lang.Process.allowAmbiguousCommands"));
        List<String> command = new ArrayList<>();
        for (List<Object> pieces : arguments) {
            String argument = passable(fill(pieces, cells, slot));
            try {
                command.add(
                        WindowsCommandLine.IS_WINDOWS && !command.isEmpty()
                                ? WindowsCommandLine.argument(command.get(0), argument, strict)
                                : argument);
            } catch (IllegalArgumentException e) {
                throw new Failed(String.valueOf(e.getMessage()));
            }
        }
        return command;
    }

    private static String passable(String text) throws Failed {
        if (text.indexOf('\0') >= 0) {
            throw new Failed(
                    Text.value(text) + " holds a NUL, which no argument can. For a list from find -print0, use -0");
        } else if (!WindowsCommandLine.IS_WINDOWS
                && !ShellEnvironment.CHARSET.newEncoder().canEncode(text)) {
            throw new Failed(Text.value(text) + " cannot be passed to a command under this locale, whose charset is "
                    + ShellEnvironment.CHARSET + ". Set LC_ALL=C.UTF-8");
        }
        return text;
    }

    private static String fill(List<Object> pieces, Object[] cells, int slot) {
        StringBuilder text = new StringBuilder();
        for (Object piece : pieces) {
            if (piece instanceof Part part) {
                text.append(part.part().of((String) cells[part.position()]));
            } else if (piece instanceof Integer position) {
                text.append(cells[position]);
            } else {
                text.append(SLOT.equals(piece) ? (Object) (slot + 1) : piece);
            }
        }
        return text.toString();
    }
}
