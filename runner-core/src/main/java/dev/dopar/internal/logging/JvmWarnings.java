package dev.dopar.internal.logging;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/** The warnings that a JVM prints once, such as of native access. Each worker is a JVM, but the plain loop had one. */
final class JvmWarnings {
    private static final String START = "WARNING: A ";
    private static final Set<String> SHOWN = ConcurrentHashMap.newKeySet();

    private JvmWarnings() {}

    /** Takes bytes of a worker's own stderr. */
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

    /** A JVM that has warned of native access by the class path allows it from then on. */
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
