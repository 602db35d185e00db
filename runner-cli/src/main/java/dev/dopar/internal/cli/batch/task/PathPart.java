package dev.dopar.internal.cli.batch.task;

import java.io.File;
import java.util.Arrays;

/**
 * The parts of a path that a placeholder can select, as in GNU parallel, each with its suffix. Longer suffixes come
 * first, since the first that matches is taken.
 */
enum PathPart {
    DIRECTORY("//"),
    STEM("/."),
    NAME("/"),
    WITHOUT_EXTENSION("."),
    WHOLE("");

    final String suffix;

    PathPart(String suffix) {
        this.suffix = suffix;
    }

    static PathPart endingOf(String mention) {
        return Arrays.stream(values())
                .filter(part -> mention.endsWith(part.suffix))
                .findFirst()
                .orElseThrow();
    }

    String baseOf(String mention) {
        return mention.substring(0, mention.length() - suffix.length());
    }

    String of(String path) {
        int slash = lastSeparator(path);
        int dot = path.lastIndexOf('.');
        int end = dot > slash ? dot : path.length();
        return switch (this) {
            case WHOLE -> path;
            case WITHOUT_EXTENSION -> path.substring(0, end);
            case NAME -> path.substring(slash + 1);
            case STEM -> path.substring(slash + 1, end);
            case DIRECTORY -> directoryOf(path);
        };
    }

    /** Returns the directory as {@code dirname} gives it. */
    private static String directoryOf(String path) {
        String named = path.replaceFirst("(?<=[^/])/+$", "");
        int slash = lastSeparator(named);
        String directory =
                named.substring(0, slash + 1).replaceFirst("[/\\\\]$", "").replaceFirst("/+$", "");
        return slash < 0 ? "." : directory.isEmpty() ? "/" : directory;
    }

    private static int lastSeparator(String path) {
        return Math.max(path.lastIndexOf('/'), path.lastIndexOf(File.separatorChar));
    }
}
