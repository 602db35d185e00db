package dev.dopar.internal.cli.batch.task;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Parses a command whose arguments hold placeholders, such as {@code {file}}, into a {@link CommandTask}. A cell's text
 * is substituted once, and never parsed again. Braces also have a meaning to awk, jq, find and shells, so those that
 * are not a placeholder stay, unless they are likely to be a mistyped one.
 */
public final class CommandTemplate {
    /** The name of a list's only column. */
    public static final String ITEM = "item";

    /** The pseudo-column for the row's number, among the names that a task needs. */
    public static final String NUMBER = "\0number";

    /** A name in double braces is an escape, and one after a dollar sign belongs to a shell. */
    private static final Pattern BRACES = Pattern.compile("\\{\\{([^{}]*)}}|(?<!\\$)\\{([^{}]*)}");

    /** Matches a simple name, so that {@code {print $1}} or {@code {"a": 1}} is not taken for a missing column. */
    private static final Pattern LIKE_A_NAME = Pattern.compile("\\p{L}[\\p{L}\\p{N}_ -]*");

    /** Also allows the dots, units and indexes of headers and JSON paths. */
    private static final Pattern LIKE_A_HEADER =
            Pattern.compile("(?!.*\\.\\.)\\p{L}[\\p{L}\\p{N}_ .()\\[\\]/%\u00b0-]*");

    private static final Pattern LIKE_A_PATH = Pattern.compile("[^;:()\\[\\]{}\"'|<>$\\\\]*");
    private static final Pattern IN_A_FILE_NAME = Pattern.compile("(?s).*([\\w./-]\\{}|\\{}[\\w./@-]|\\{[./]+}).*");

    /** Matches GNU parallel's {@code {2}} for several lists. A regular expression's count never comes first. */
    private static final Pattern NUMBERED_FILE = Pattern.compile("(?s)(.*/)?\\{\\d+[./]*}[\\w./-].*");

    private static final Set<String> SHELL_WORDS = Set.of(">", ">>", "|", "&&", "2>", "2>&1");
    private static final Pattern USES_BRACES =
            Pattern.compile("(?s)(.*[/\\s])?(find|fd|fdfind|xargs|parallel)(\\s.*)?");

    /** What the template needs to know of the input. */
    public interface Columns {
        /** Returns whether a column has this name, ignoring letter case, spaces, underscores and hyphens. */
        boolean has(String name);

        /** Returns whether the name is a header with other punctuation, or a path into a column of JSON. */
        boolean reaches(String name);

        boolean hasNearMissOf(String name);

        /** Is stricter than {@link #hasNearMissOf}, for text that may just as well be a script's own code. */
        boolean hasTypoOf(String name);
    }

    private final List<String> words;
    private final String stdin;
    private final String stdout;
    private final boolean json;
    private final Set<String> notes = new LinkedHashSet<>();

    /** {@code stdin} and {@code stdout} are the patterns of each row's files, or "". */
    public CommandTemplate(List<String> words, String stdin, String stdout, boolean json) {
        this.words = words;
        this.stdin = stdin;
        this.stdout = stdout;
        this.json = json;
    }

    /** Returns each text in braces that may name a column, with and without its {@link PathPart} suffix. */
    public List<String> mentions() {
        return inBraces()
                .filter(mention -> !isBuiltInPlaceholder(mention) && !isAwkStatement(mention))
                .flatMap(
                        mention -> Stream.of(mention, PathPart.endingOf(mention).baseOf(mention)))
                .distinct()
                .toList();
    }

    /** Returns whether the command has {@code {}}, or a form of it such as {@code {.}}. */
    public boolean usesItem() {
        return inBraces()
                .anyMatch(mention -> PathPart.endingOf(mention).baseOf(mention).isEmpty());
    }

    /** Returns whether the command runs a tool such as find, which gives {@code {}} its own meaning. */
    public boolean hasItsOwnBraces() {
        return words.stream().anyMatch(word -> USES_BRACES.matcher(word).matches());
    }

    /** Returns whether a text in braces names a column, or must be meant to. */
    public static boolean needsAColumn(String mention, Columns columns) {
        boolean likeAHeader = LIKE_A_HEADER.matcher(mention).matches();
        return columns.has(mention)
                || LIKE_A_NAME.matcher(mention).matches()
                || (likeAHeader
                        ? columns.reaches(mention) || columns.hasNearMissOf(mention)
                        : columns.hasTypoOf(mention));
    }

    /** Returns notes for the user on what {@link #bind} found doubtful. */
    public Set<String> notes() {
        return notes;
    }

    /** Builds the task. For a list, a command without placeholders gets the item as its last argument. */
    public CommandTask bind(Columns columns, boolean isList, boolean runsHere) {
        List<String> names = new ArrayList<>();
        List<List<Object>> arguments = new ArrayList<>();
        for (String word : words) {
            arguments.add(piecesOf(word, columns, isList, names));
            if (SHELL_WORDS.contains(word) && isList) {
                notes.add(Text.value(word)
                        + " is passed as an argument, since there is no shell. Use --stdout FILE, or sh -c.");
            }
        }
        List<Object> input = stdin.isEmpty() ? List.of() : piecesOf(stdin, columns, isList, names);
        if (isList && names.isEmpty() && arguments.stream().noneMatch(pieces -> pieces.contains(CommandTask.SLOT))) {
            arguments.add(piecesOf("{}", columns, true, names));
        } else if (names.isEmpty() && !isList) {
            notes.add(
                    "the command reads no column, so every row runs the same. Write {column} where a cell should go.");
        }
        List<Object> output = stdout.isEmpty() ? List.of() : piecesOf(stdout, columns, isList, names);
        if (output.contains(CommandTask.SLOT)) {
            throw new UsageException("--stdout cannot hold {%}, since rows share a slot. Use {#} or a column.");
        } else if (arguments.get(0).size() == 1 && runsHere) {
            Executables.require(words.get(0));
        } else if (words.size() == 1
                && BRACES.matcher(words.get(0)).replaceAll("").matches("[\\w.+-]+ .*")) {
            throw new UsageException(
                    "Cannot run " + Text.value(words.get(0))
                            + ". There is no shell, so give each word as an argument of its own, and use --stdin and --stdout for < and >.");
        }
        return new CommandTask(
                arguments, names, Executables.scriptHash(words), new CommandTask.Streams(input, output, json));
    }

    private Stream<String> inBraces() {
        return Stream.concat(words.stream(), Stream.of(stdin, stdout))
                .flatMap(word -> BRACES.matcher(word).results())
                .map(match -> match.group(2))
                .filter(Objects::nonNull);
    }

    private List<Object> piecesOf(String word, Columns columns, boolean isList, List<String> names) {
        List<Object> pieces = new ArrayList<>();
        int at = 0;
        for (MatchResult match : BRACES.matcher(word).results().toList()) {
            Object piece = match.group(2) == null
                    ? unescaped(match.group(1), columns, isList)
                    : placeholder(match.group(2), word, columns, isList, names);
            if (piece != null) {
                Collections.addAll(pieces, word.substring(at, match.start()), piece);
                at = match.end();
            }
        }
        pieces.add(word.substring(at));
        return pieces;
    }

    /** Unescapes double braces, or returns null if they need no escape, as in Go's {@code {{.Name}}}. */
    private static @Nullable String unescaped(String mention, Columns columns, boolean isList) {
        String base = PathPart.endingOf(mention).baseOf(mention);
        boolean isItem = base.isEmpty() || (isList && base.equals("1"));
        boolean special = isItem
                ? (isList || mention.contains("/"))
                : (isBuiltInPlaceholder(mention)
                        || columns.has(mention)
                        || ((base.equals(mention) || !base.endsWith(" ")) && needsAColumn(base, columns)));
        return special ? "{" + mention + "}" : null;
    }

    /** Returns the piece of an argument that the braces stand for, or null if they are plain text. */
    private @Nullable Object placeholder(
            String mention, String word, Columns columns, boolean isList, List<String> names) {
        PathPart part = PathPart.endingOf(mention);
        String base = part.baseOf(mention);
        boolean isPath =
                LIKE_A_PATH.matcher(BRACES.matcher(word).replaceAll("")).matches();
        if (!mention.isEmpty() && columns.has(mention)) {
            return cell(mention, PathPart.WHOLE, names);
        } else if (mention.equals("#") || mention.equals("%")) {
            if (!isList && runs("parallel")) {
                return null;
            }
            return mention.equals("#") ? cell(NUMBER, PathPart.WHOLE, names) : CommandTask.SLOT;
        } else if (isList && (base.isEmpty() || base.equals("1"))) {
            return cell(ITEM, part, names);
        } else if (isList && mention.matches("(?s)\\d*=.*=")) {
            throw new UsageException(
                    "{" + mention + "} is Perl, which dopar does not run. Use {}, {.}, {/}, {//} or {/.}.");
        } else if (base.isEmpty()) {
            checkItemWithoutList(mention, word, isPath);
            return null;
        } else if (isAwkStatement(mention)) {
            return null;
        } else if ((part == PathPart.WHOLE || !base.endsWith(" ")) && needsAColumn(base, columns)) {
            return cell(base, part, names);
        } else if (isPath && base.matches("\\d+") && NUMBERED_FILE.matcher(word).matches()) {
            throw new UsageException(Text.value(word) + " would be the same in every row, since {" + mention
                    + "} is no column. Name the column; for a second list, use --each COL=A,B.");
        } else if (isPath
                && (word.matches("\\{\\d+}")
                        || (!base.contains(" ") && LIKE_A_HEADER.matcher(base).matches()))) {
            notes.add("{" + mention + "} is no column, so it is passed as it is.");
        }
        return null;
    }

    private void checkItemWithoutList(String mention, String word, boolean isPath) {
        String form = "{" + mention + "}";
        if (!isPath || hasItsOwnBraces()) {
            return;
        } else if (!IN_A_FILE_NAME.matcher(word).matches()) {
            notes.add("{} is passed as it is, since the input is not a list.");
            return;
        }
        throw new UsageException(Text.value(word) + " would be the same in every row, since " + form
                + " stands for the item of a list, and the input is not one. Write {COLUMN" + mention
                + "}, or add --lines.");
    }

    private boolean isAwkStatement(String mention) {
        return mention.strip().matches("print|next|exit") && runs("[gmn]?awk");
    }

    private boolean runs(String program) {
        return words.stream().anyMatch(word -> word.matches("(?s)(.*[/\\s])?" + program + "(\\s.*)?"));
    }

    private static boolean isBuiltInPlaceholder(String mention) {
        return mention.equals("#")
                || mention.equals("%")
                || PathPart.endingOf(mention).baseOf(mention).isEmpty();
    }

    private static Object cell(String name, PathPart part, List<String> names) {
        names.add(name);
        return part == PathPart.WHOLE ? (Object) (names.size() - 1) : new CommandTask.Part(names.size() - 1, part);
    }
}
