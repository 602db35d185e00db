package dev.dopar.internal.util;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Groups failures by cause for a summary, in bounded memory. Messages that differ only in numbers, paths or quoted text
 * fall into one group. Not thread-safe.
 */
public final class FailureGroups {
    private static final int MAX_GROUPS = 200;
    private static final int PRINTED_GROUPS = 10;
    private static final int SAMPLES = 3;
    private static final int WIDTH = 200;
    private static final String OTHERS = "other causes";

    /** The parts of a message that grouping ignores. An exit code is not ignored, since it tells causes apart. */
    private static final Pattern VARIABLE_PARTS =
            Pattern.compile("\"[^\"]*\"|'[^']*'|(?<!\\S)\\S*[/\\\\]\\S*|(?<!code |\\d)-?\\d+(?:[.,]\\d+)*");

    /** Failures with the same cause. {@link #cause} gives the message of the first of them. */
    public static final class Group {
        private final int id;
        private final String cause;
        private final List<String> samples = new ArrayList<>();
        private long count;
        private boolean varies;

        private Group(int id, String cause) {
            this.id = id;
            this.cause = cause;
        }

        public int id() {
            return id;
        }

        public String cause() {
            return cause + (varies ? " (and the like)" : "");
        }

        public long count() {
            return count;
        }

        public String samples() {
            return String.join(", ", samples) + (count > samples.size() ? ", ..." : "");
        }
    }

    private final Map<String, Group> groups = new LinkedHashMap<>();
    private long count;

    public Group add(String cause, String sample) {
        String line = Text.oneLine(cause, WIDTH);
        String key = VARIABLE_PARTS.matcher(line).replaceAll("#");
        boolean overflows = groups.size() >= MAX_GROUPS && !groups.containsKey(key);
        Group group = groups.computeIfAbsent(
                overflows ? OTHERS : key, k -> new Group(k.hashCode(), overflows ? OTHERS : line));
        group.varies |= !overflows && !line.equals(group.cause);
        if (group.count++ < SAMPLES) {
            group.samples.add(sample);
        }
        count++;
        return group;
    }

    /** Returns the id of the group that holds, or would hold, a failure with this cause. */
    public int idOf(String cause) {
        String key = VARIABLE_PARTS.matcher(Text.oneLine(cause, WIDTH)).replaceAll("#");
        return (groups.size() >= MAX_GROUPS && !groups.containsKey(key) ? OTHERS : key).hashCode();
    }

    public long count() {
        return count;
    }

    /** Returns the groups, largest first. */
    public List<Group> groups() {
        return groups.values().stream()
                .sorted(Comparator.comparingLong(Group::count).reversed())
                .toList();
    }

    /** Returns the largest groups as lines to append to a heading. Each line starts with a line break. */
    @Override
    public String toString() {
        StringBuilder text = new StringBuilder();
        List<Group> sorted = groups();
        for (Group group : sorted.subList(0, Math.min(sorted.size(), PRINTED_GROUPS))) {
            text.append("\n  " + Text.number(group.count) + " x " + group.cause() + "\n      " + group.samples());
        }
        if (sorted.size() > PRINTED_GROUPS) {
            text.append("\n  and " + Text.count(sorted.size() - PRINTED_GROUPS, "more cause"));
        }
        return text.toString();
    }
}
