package dev.dopar.internal.backend.launch;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Filters the environment variables from which every JVM takes options, such as {@code JAVA_TOOL_OPTIONS}, for a child
 * JVM. It removes options that suit only one JVM (a port, a file to write, a share of the machine's memory), and those
 * that clash with a worker's own.
 */
public final class JvmOptionVariables {
    private static final List<String> NAMES = List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS");

    private static final String NOT_SHARED = String.join(
            "|",
            "(-agentlib:jdwp=|-Xrunjdwp:)(?=.*server=y).*address=([^,]*:)?[1-9]\\d*(,.*)?",
            "-(javaagent|agentlib|agentpath):(?!jdwp)[^=]*=(([\\w.]+:)?\\d{2,5}(\\D.*)?|.*\\bport=[1-9].*)",
            "-D(com\\.sun\\.management\\.|slf4j\\.provider|java\\.util\\.logging\\.manager|java\\.system\\.class\\.loader).*",
            "-Xm[xsn].*|-XX:\\w*(RAM\\w*|HeapSize|NewSize)=.*|-XX:\\+(AlwaysPreTouch|AggressiveHeap|Use\\w+GC)",
            "-XX:[+-]?(AOT|SharedArchiveFile|ArchiveClassesAtExit|AutoCreateSharedArchive|DumpLoadedClassList).*",
            "-Xshare:on|-Xlog.*|-verbose.*|-XX:\\+PrintGC.*|-XX:StartFlightRecording.*|-XX:ErrorFile=.*",
            "(-cp|-classpath|--class-path|-p|--module-path|--patch-module|--limit-modules|--add-[a-z]+)=.*");

    private final Map<String, String> changed = new HashMap<>();
    private final List<String> shared = new ArrayList<>();
    private final List<String> withheld = new ArrayList<>();

    public JvmOptionVariables(Map<String, String> environment) {
        for (String name : NAMES) {
            String value = environment.get(name);
            if (value != null) {
                filter(name, value);
            }
        }
    }

    public void applyTo(Map<String, String> environment) {
        for (Map.Entry<String, String> variable : changed.entrySet()) {
            if (variable.getValue().isEmpty()) {
                environment.remove(variable.getKey());
            } else {
                environment.put(variable.getKey(), variable.getValue());
            }
        }
    }

    List<String> shared() {
        return shared;
    }

    List<String> withheld() {
        return withheld;
    }

    private void filter(String name, String value) {
        StringJoiner kept = new StringJoiner(" ");
        int before = withheld.size();
        for (Iterator<String> words = wordsOf(value).iterator(); words.hasNext(); ) {
            String word = words.next();
            String option = InheritedJvmOptions.TAKE_A_VALUE.contains(word) && words.hasNext()
                    ? word + "=" + words.next()
                    : word;
            if (option.matches(NOT_SHARED)) {
                withheld.add(option);
            } else {
                shared.add(option);
                // These variables have no escapes, but a quote may open and close anywhere in a word.
                kept.add(option.matches("[^\\s'\"]*") ? option : "'" + option.replace("'", "'\"'\"'") + "'");
            }
        }
        if (withheld.size() > before) {
            changed.put(name, kept.toString());
        }
    }

    /** Splits a variable's value into words, and expands the option files that it names. */
    private static List<String> wordsOf(String value) {
        List<String> words = new ArrayList<>();
        Matcher word = Pattern.compile("(?:[^\\s'\"]++|'[^']*'|\"[^\"]*\")++").matcher(value);
        while (word.find()) {
            String plain = word.group().replaceAll("'([^']*)'|\"([^\"]*)\"", "$1$2");
            String file = plain.replaceFirst("^(@|-XX:VMOptionsFile=)", "");
            if (file.equals(plain)) {
                words.add(plain);
            } else {
                // Such a file cannot name another.
                words.addAll(wordsOf(contentOf(file).replaceAll("(?m)(^|\\s)(#.*|@|-XX:VMOptionsFile)", " ")));
            }
        }
        return words;
    }

    /** Returns the file's text, or "" if it cannot be read, since the JVM itself will report that. */
    private static String contentOf(String file) {
        try (InputStream in = new FileInputStream(file)) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException e) {
            return "";
        }
    }
}
