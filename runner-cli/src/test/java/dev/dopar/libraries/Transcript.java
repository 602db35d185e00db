package dev.dopar.libraries;

import java.util.List;

/** The lines that one case printed on one side, among them the marked ones that {@link Side} adds. */
record Transcript(List<String> lines) {
    static final String BEGIN = "[begin] ";
    static final String END = "[end] ";
    static final String WARNING = "[warning] ";
    static final String REFUSAL = "[refusal] ";
    static final String ERROR = "[error] ";

    /** Cuts a case out of all that a side printed. */
    static Transcript of(Class<?> type, List<String> all) {
        int begin = all.indexOf(BEGIN + type.getName());
        int end = all.indexOf(END + type.getName());
        return new Transcript(
                begin < 0 || end < 0
                        ? List.of(ERROR + "The JVM stopped " + (begin < 0 ? "before" : "in") + " this case.")
                        : all.subList(begin + 1, end));
    }

    List<String> output() {
        return lines.stream().filter(line -> !line.startsWith(WARNING)).toList();
    }

    /** Whether some line has this marker and all the words. */
    boolean has(String marker, String... words) {
        return lines.stream()
                .anyMatch(line ->
                        line.startsWith(marker) && List.of(words).stream().allMatch(line::contains));
    }

    @Override
    public String toString() {
        return String.join("\n", lines).indent(4);
    }
}
