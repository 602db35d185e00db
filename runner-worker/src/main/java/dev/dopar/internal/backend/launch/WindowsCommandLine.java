package dev.dopar.internal.backend.launch;

import dev.dopar.internal.util.Text;
import java.io.File;
import java.util.List;

/** Quotes arguments for Windows, allowing for how the JDK's {@code ProcessImpl} builds a command line there. */
public final class WindowsCommandLine {
    public static final boolean IS_WINDOWS = File.separatorChar == '\\';

    /** The characters that cmd.exe acts on even between quotes, or that the JDK leaves unquoted for it. */
    private static final String SPECIAL_TO_CMD = "\"%!&|<>^\r\n";

    private WindowsCommandLine() {}

    /** Returns the text of a {@code java @file}, which passes any argument intact and has no length limit. */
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
     * Escapes an argument for {@link ProcessBuilder}, so that the executable receives it unchanged. The JDK puts quotes
     * around an argument with a space, but by default does not escape the quotes within it.
     *
     * @param strict whether {@code jdk.lang.Process.allowAmbiguousCommands} is false, so that the JDK escapes them
     * @throws IllegalArgumentException if the executable is a script and the argument cannot be escaped safely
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
