package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/**
 * Removes repeats of the warnings that a JVM prints once, such as the one about native access. Each worker is a JVM and
 * prints them again, whereas the plain loop would show them once.
 */
final class JvmWarnings {
    private static final String START = "WARNING: A ";
    private static final Set<String> SHOWN = ConcurrentHashMap.newKeySet();

    private JvmWarnings() {}

    /** Returns bytes from a worker process's stderr, without the warnings that have already been shown. */
    static byte[] withoutRepeats(byte[] raw) {
        String text = new String(raw, ISO_8859_1);
        if (!text.contains(START)) {
            return raw;
        }
        return Pattern.compile(START + "(restricted|terminally deprecated) method in .*\\R(WARNING: .*\\R){3}(\\R)?")
                .matcher(text)
                .replaceAll(warning -> SHOWN.add(warning.group(1)) && !hasProgramShown(warning.group()) ? "$0" : "")
                .getBytes(ISO_8859_1);
    }

    /** Returns whether this JVM has warned of native access itself. Once it has, it reports the access as enabled. */
    private static boolean hasProgramShown(String warning) {
        try {
            return warning.contains("--enable-native-access=ALL-UNNAMED")
                    && (Boolean) Module.class
                            .getMethod("isNativeAccessEnabled")
                            .invoke(ClassLoader.getPlatformClassLoader().getUnnamedModule());
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }
}
