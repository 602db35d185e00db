package dev.dopar.internal.backend.launch;

import dev.dopar.internal.util.Text;
import java.io.File;
import java.util.List;

/** What Windows needs of a command line, as the JDK's {@code ProcessImpl} for it builds one. */
public final class WindowsCommandLine {
    public static final boolean HERE = File.separatorChar == '\\';

    /** What cmd.exe acts on even between quotes, or that the JDK leaves unquoted for it. */
    private static final String SPECIAL_TO_CMD = "\"%!&|<>^\r\n";

    private WindowsCommandLine() {}

    /** The text of a {@code java @file}, which passes any argument whole, and has no limit on its length. */
    static String argumentFile(List<String> arguments) {
        StringBuilder text = new StringBuilder();
        for (String argument : arguments) {
            String escaped = argument.replace("\\", "\\\\")
                    .replace("\"", "\\\"")
                    .replace("\n", "\\n")
                    .replace("\r", "\\r");
            text.append('"').append(escaped).append("\"\n");
        }
        return text.toString();
    }

    /**
     * An argument as {@link ProcessBuilder} must get it, for the program to get it as it is. The JDK puts quotes around
     * one with a space, but by default does not escape those within.
     *
     * @param strict whether {@code jdk.lang.Process.allowAmbiguousCommands} is false, in which case it does
     * @throws IllegalArgumentException if the program is a script, for which no escape is safe
     */
    public static String argument(String program, String argument, boolean strict) {
        // Windows ignores spaces and dots at the end of a name.
        if (program.matches("(?is).*\\.(bat|cmd)[ .]*")) {
            for (int i = 0; i < SPECIAL_TO_CMD.length(); i++) {
                char special = SPECIAL_TO_CMD.charAt(i);
                if (argument.indexOf(special) >= 0) {
                    throw new IllegalArgumentException(Text.value(argument) + " cannot be passed to " + program
                            + ", since cmd.exe would act on its " + Text.value(String.valueOf(special))
                            + ". Call the program that the script runs");
                }
            }
            return argument.matches(".*[,;=()].*") ? '"' + argument + '"' : argument;
        }
        return strict ? argument : argument.replaceAll("(\\\\*)\"", "$1$1\\\\\"");
    }
}
