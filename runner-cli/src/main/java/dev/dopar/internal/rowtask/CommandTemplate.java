package dev.dopar.internal.rowtask;

import dev.dopar.internal.program.BadUsage;
import dev.dopar.internal.text.Text;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;

/** A command whose arguments hold {@code {column}}. A cell's text is put in once, and never looked at again. */
public final class CommandTemplate {
    /** A name in double braces is an escape, and one after a dollar sign belongs to a shell. */
    private static final Pattern BRACES = Pattern.compile("\\{\\{([^{}]+)}}|(?<!\\$)\\{([^{}]+)}");

    /** So that {@code {print $1}} or {@code {"a": 1}} is not taken for a missing column. */
    private static final Pattern LIKE_A_NAME = Pattern.compile("\\p{L}[\\p{L}\\p{N}_ -]*");

    private final List<String> words;

    public CommandTemplate(List<String> words) {
        this.words = words;
    }

    /** Everything in braces. */
    public List<String> mentions() {
        return words.stream()
                .flatMap(word -> BRACES.matcher(word).results())
                .map(match -> match.group(2))
                .filter(Objects::nonNull)
                .toList();
    }

    /** {@code isColumn} says which mentions the table has. */
    public CommandTask bind(Predicate<String> isColumn) {
        List<String> names = new ArrayList<>();
        List<List<Object>> arguments = new ArrayList<>();
        for (String word : words) {
            List<Object> pieces = new ArrayList<>();
            int at = 0;
            for (MatchResult match : BRACES.matcher(word).results().toList()) {
                String name = match.group(2) == null ? match.group(1) : match.group(2);
                if (isColumn.test(name) || LIKE_A_NAME.matcher(name).matches()) {
                    pieces.add(word.substring(at, match.start()));
                    pieces.add(match.group(2) == null ? "{" + name + "}" : (Object) names.size());
                    if (match.group(2) != null) {
                        names.add(name);
                    }
                    at = match.end();
                }
            }
            pieces.add(word.substring(at));
            arguments.add(pieces);
        }
        if (arguments.get(0).size() == 1) {
            requireProgram(words.get(0));
        }
        return new CommandTask(arguments, names, scriptHash());
    }

    /** Covers a program that is given by its path, and a script that is its first argument. */
    private long scriptHash() {
        CRC32C hash = new CRC32C();
        for (int i = 0; i < Math.min(2, words.size()); i++) {
            boolean isCode = i == 0
                    ? words.get(0).contains("/")
                    : words.get(1).matches(".*\\.(sh|bash|py|[Rr]|js|pl|rb|jl|java)");
            try (InputStream in = isCode ? new FileInputStream(words.get(i)) : InputStream.nullInputStream()) {
                new CheckedInputStream(in, hash).transferTo(OutputStream.nullOutputStream());
            } catch (IOException e) {
                // Not a file, or one whose name holds a column.
            }
        }
        return hash.getValue();
    }

    private static void requireProgram(String program) {
        String path = Objects.toString(System.getenv("PATH"), "/bin:/usr/bin");
        Stream<Path> places = program.contains("/")
                ? Stream.of(Path.of(program))
                : Arrays.stream(path.split(":", -1)).map(directory -> Path.of(directory, program));
        if (File.separatorChar == '/'
                && places.noneMatch(file -> Files.isExecutable(file) && !Files.isDirectory(file))) {
            throw new BadUsage("Cannot run " + Text.value(program) + ": "
                    + (program.contains("/") ? "there is no such executable file." : "it is not on the PATH.")
                    + (program.contains(" ")
                            ? " There is no shell, so give each word as an argument of its own."
                            : ""));
        }
    }
}
