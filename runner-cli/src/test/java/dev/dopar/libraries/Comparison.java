package dev.dopar.libraries;

import java.util.List;
import java.util.Locale;

/** What one case did on both sides, and whether that is right. */
record Comparison(Class<?> type, Transcript plain, Transcript workers) {
    enum Found {
        SAME,
        WARNED,
        REFUSED,
        /** A warning in a case that should be the same, and whose output is. */
        FALSE_ALARM,
        /** Other output, and no warning. */
        SILENT,
        /** An exception that is not a refusal. */
        ERROR,
        /** The plain loop failed, or printed nothing. */
        BAD_CASE
    }

    static String nameOf(Class<?> type) {
        return type.getEnclosingClass().getSimpleName() + "." + type.getSimpleName();
    }

    static String label(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }

    String name() {
        return nameOf(type);
    }

    Found found() {
        if (plain.lines().isEmpty() || plain.has(Transcript.ERROR)) {
            return Found.BAD_CASE;
        }
        if (workers.has(Transcript.ERROR)) {
            return Found.ERROR;
        }
        if (workers.has(Transcript.REFUSAL)) {
            return Found.REFUSED;
        }
        boolean equal = workers.output().equals(plain.output());
        if (workers.has(Transcript.WARNING)) {
            return equal && declared().value() == Case.Expect.SAME ? Found.FALSE_ALARM : Found.WARNED;
        }
        return equal ? Found.SAME : Found.SILENT;
    }

    boolean isRight() {
        Found found = found();
        String[] words = declared().naming();
        boolean warned = found == Found.WARNED && workers.has(Transcript.WARNING, words);
        return switch (declared().value()) {
            case SAME -> found == Found.SAME;
            case WARNED -> warned;
            case REFUSED -> found == Found.REFUSED && workers.has(Transcript.REFUSAL, words);
        };
    }

    private Case declared() {
        return type.getAnnotation(Case.class);
    }

    @Override
    public String toString() {
        List<String> words = List.of(declared().naming());
        return name() + ": expected " + label(declared().value()) + (words.isEmpty() ? "" : " naming " + words)
                + ", found " + label(found()) + "\n  plain loop:\n" + plain + "  on workers:\n" + workers;
    }
}
