package dev.dopar.internal.cli.batch.task;

/** Shows words as a user would type them into a POSIX shell. */
public final class ShellQuoting {
    private ShellQuoting() {}

    static String quoted(String word) {
        return word.matches("[\\w./+-]+") ? word : "'" + word.replace("'", "'\"'\"'") + "'";
    }

    /** Returns an option such as {@code --column name=value}, quoted so that the user can paste it. */
    public static String setting(String option, String name, String value) {
        String word = name + "=" + value;
        return option + " " + (word.matches("[\\w./+=,-]+") ? word : quoted(word));
    }
}
