package dev.dopar.internal.value.codec;

import dev.dopar.internal.bytecode.JdkAccess;
import java.io.IOException;
import java.lang.reflect.Field;
import java.text.Collator;
import java.text.ParseException;
import java.text.RuleBasedCollator;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.MatchResult;
import org.jspecify.annotations.Nullable;

/** Copies three JDK classes for text that are not serializable: MatchResult, StringJoiner and RuleBasedCollator. */
final class TextToolCodec extends Codec {
    private final BuiltinType kind;

    TextToolCodec(BuiltinType kind) {
        this.kind = kind;
    }

    @Override
    public void encode(Encoder to, Object value) throws ReflectiveOperationException {
        if (value instanceof MatchResult match) {
            Match copy = Match.of(match);
            writeParts(to, value, copy.groups, copy.bounds, copy.names);
        } else if (value instanceof RuleBasedCollator collator) {
            writeParts(to, value, collator.getRules(), collator.getStrength(), collator.getDecomposition());
        } else {
            writeJoiner(to, (StringJoiner) value);
        }
    }

    @Override
    @SuppressWarnings("unchecked")
    public Object decode(Decoder from, Class<?> type) throws IOException {
        Object[] parts = readParts(from, type);
        if (kind == BuiltinType.MATCH) {
            return new Match((String[]) parts[0], (int[]) parts[1], (Map<String, Integer>) parts[2]);
        } else if (kind == BuiltinType.JOINER) {
            StringJoiner joiner = new StringJoiner((String) parts[0], (String) parts[1], (String) parts[2]);
            if (parts[3] != null) {
                joiner.add((String) parts[3]);
            }
            return parts[4] == null ? joiner : joiner.setEmptyValue((String) parts[4]);
        }
        try {
            Collator collator = new RuleBasedCollator((String) parts[0]);
            collator.setStrength((Integer) parts[1]);
            collator.setDecomposition((Integer) parts[2]);
            return collator;
        } catch (ParseException e) {
            throw new IOException(e);
        }
    }

    /** Writes a joiner. Its public API gives its text, but cannot give its delimiter without mutating it. */
    private void writeJoiner(Encoder to, StringJoiner joiner) throws ReflectiveOperationException {
        StringJoiner probe = new StringJoiner("").setEmptyValue("none").merge(joiner);
        String joined = new StringJoiner("").merge(joiner).toString();
        boolean isEmpty = probe.length() != joined.length();
        Field delimiter = StringJoiner.class.getDeclaredField("delimiter");
        if (JdkAccess.tryOpen(delimiter)) {
            Object[] parts = {"delimiter", "prefix", "suffix", isEmpty ? null : joined, "emptyValue"};
            for (int position : new int[] {0, 1, 2, 4}) {
                Field field = StringJoiner.class.getDeclaredField((String) parts[position]);
                field.setAccessible(true);
                parts[position] = field.get(joiner);
            }
            writeParts(to, joiner, parts);
            return;
        }
        String text = joiner.toString();
        int start = isEmpty ? 0 : text.indexOf(joined);
        String suffix = isEmpty ? "" : text.substring(start + joined.length());
        writeParts(to, joiner, "", text.substring(0, start), suffix, isEmpty ? null : joined, isEmpty ? text : null);
        new LostState(
                        LostState.Kind.READ_ONLY,
                        StringJoiner.class,
                        "delimiter",
                        "This JVM does not let dopar read a StringJoiner's delimiter, so adding to its copy gives other"
                                + " text. Create it in the task, or start java with "
                                + JdkAccess.flagToOpen(StringJoiner.class) + ".")
                .addTo(to.losses());
    }

    /** Replaces the JDK's own {@link MatchResult}, which only a matcher can create. */
    static final class Match implements MatchResult {
        private final @Nullable String[] groups;

        /** Each group's start and end; empty if nothing matched. */
        private final int[] bounds;

        private final Map<String, Integer> names;

        Match(@Nullable String[] groups, int[] bounds, Map<String, Integer> names) {
            this.groups = groups;
            this.bounds = bounds;
            this.names = names;
        }

        @SuppressWarnings("unchecked")
        static Match of(MatchResult match) throws ReflectiveOperationException {
            if (match instanceof Match copy) {
                return copy;
            }
            Map<String, Integer> names = Runtime.version().feature() < 20
                    ? Map.of()
                    : (Map<String, Integer>)
                            MatchResult.class.getMethod("namedGroups").invoke(match);
            String[] groups = new String[match.groupCount() + 1];
            int[] bounds = new int[2 * groups.length];
            try {
                for (int i = 0; i < groups.length; i++) {
                    groups[i] = match.group(i);
                    bounds[2 * i] = match.start(i);
                    bounds[2 * i + 1] = match.end(i);
                }
            } catch (IllegalStateException noMatch) {
                bounds = new int[0];
            }
            return new Match(groups, bounds, names);
        }

        @Override
        public int start() {
            return start(0);
        }

        @Override
        public int start(int group) {
            return bounds[2 * checked(group)];
        }

        @Override
        public int end() {
            return end(0);
        }

        @Override
        public int end(int group) {
            return bounds[2 * checked(group) + 1];
        }

        @Override
        public @Nullable String group() {
            return group(0);
        }

        @Override
        public @Nullable String group(int group) {
            return groups[checked(group)];
        }

        @Override
        public int groupCount() {
            return groups.length - 1;
        }

        /** Implements a method that {@link MatchResult} has from JDK 20. */
        @SuppressWarnings({"MissingOverride", "unused"})
        public Map<String, Integer> namedGroups() {
            return names;
        }

        /** Implements a method that {@link MatchResult} has from JDK 20. */
        @SuppressWarnings({"MissingOverride", "unused"})
        public boolean hasMatch() {
            return bounds.length > 0;
        }

        private int checked(int group) {
            if (bounds.length == 0) {
                throw new IllegalStateException("No match found");
            } else if (group < 0 || group >= groups.length) {
                throw new IndexOutOfBoundsException("No group " + group);
            }
            return group;
        }
    }
}
