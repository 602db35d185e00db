package dev.dopar.internal.backend.launch;

import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.util.ProcFs;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import org.jspecify.annotations.Nullable;

/** Finds the options of this JVM that the user's code may depend on, and rewrites them for a worker. */
final class InheritedJvmOptions {
    /** The options whose value may be the next argument. */
    static final Set<String> TAKE_A_VALUE = Set.of(
            "-cp",
            "-classpath",
            "--class-path",
            "-p",
            "--module-path",
            "--upgrade-module-path",
            "--source",
            "--add-opens",
            "--add-exports",
            "--add-modules",
            "--add-reads",
            "--limit-modules",
            "--patch-module",
            "--enable-native-access");

    /**
     * Options that workers get unchanged, each with the first JDK version that knows it. The version matters because
     * Spark also passes them to older JDKs, which it tells to ignore unknown options.
     */
    private static final Map<String, Integer> PASSED_UNCHANGED = Map.of(
            "--enable-preview", 17,
            "-Xss", 17,
            "-XX:ThreadStackSize", 17,
            "--finalization", 18,
            "--sun-misc-unsafe-memory-access", 23,
            "--illegal-native-access", 24);

    private InheritedJvmOptions() {}

    static List<String> inherited() {
        List<String> given = new ArrayList<>(ofThisJvm());
        given.addAll(ofTheMainJar());
        if (hasNativeAccess()) {
            given.add("--enable-native-access=ALL-UNNAMED");
        }
        return forWorkers(given);
    }

    /** Keeps the options that workers need, aimed at ALL-UNNAMED: on a worker the program has no named modules. */
    static List<String> forWorkers(List<String> given) {
        Set<String> options = new LinkedHashSet<>();
        for (String option : given) {
            String[] parts = option.split("=", -1);
            switch (parts[0]) {
                case "--add-opens", "--add-exports" -> {
                    if (parts.length == 3 && ClassOrigin.isJdkModule(parts[1])) {
                        options.add(parts[0] + "=" + parts[1] + "=ALL-UNNAMED");
                    }
                }
                case "--enable-native-access" -> options.add(parts[0] + "=ALL-UNNAMED");
                case "--add-modules" -> {
                    for (String module : parts[parts.length - 1].split(",", -1)) {
                        if (ClassOrigin.isJdkModule(module) || module.equals("ALL-SYSTEM")) {
                            options.add("--add-modules=" + module);
                        }
                    }
                }
                default -> {
                    for (Map.Entry<String, Integer> known : PASSED_UNCHANGED.entrySet()) {
                        if (option.startsWith(known.getKey())
                                && Runtime.version().feature() >= known.getValue()) {
                            options.add(option);
                        }
                    }
                }
            }
        }
        return new ArrayList<>(options);
    }

    /**
     * Returns the options before the main class, each joined to its value with "=". Returns null if the arguments name
     * a file that holds more options.
     */
    static @Nullable List<String> optionsAmong(List<String> arguments) {
        List<String> options = new ArrayList<>();
        for (Iterator<String> rest = arguments.iterator(); rest.hasNext(); ) {
            String option = rest.next();
            if (option.startsWith("@") || option.startsWith("-XX:VMOptionsFile")) {
                return null;
            } else if (!option.startsWith("-")
                    || List.of("-jar", "-m", "--module").contains(option.split("=", -1)[0])) {
                break;
            }
            options.add(TAKE_A_VALUE.contains(option) && rest.hasNext() ? option + "=" + rest.next() : option);
        }
        return options;
    }

    /** Reads the command line from /proc if it can, since the management API takes 50 ms to start. */
    private static List<String> ofThisJvm() {
        List<String> command = ProcFs.ownCommandLine();
        List<String> options = !command.isEmpty() && command.get(0).endsWith("java")
                ? optionsAmong(command.subList(1, command.size()))
                : null;
        try {
            return options == null ? ManagementFactory.getRuntimeMXBean().getInputArguments() : options;
        } catch (LinkageError e) {
            // The runtime image lacks java.management.
            return List.of();
        }
    }

    private static List<String> ofTheMainJar() {
        String jar = System.getProperty("java.class.path", "");
        List<String> options = new ArrayList<>();
        if (jar.endsWith(".jar") && System.getProperty("sun.java.command", "").startsWith(jar)) {
            try (JarFile file = new JarFile(jar, false)) {
                Attributes main = Objects.requireNonNullElse(file.getManifest(), new Manifest())
                        .getMainAttributes();
                for (String name : List.of("add-opens", "add-exports")) {
                    for (String target :
                            Objects.toString(main.getValue(name), "").split(" ", -1)) {
                        options.add("--" + name + "=" + target + "=ALL-UNNAMED");
                    }
                }
            } catch (IOException e) {
                // The jar has been removed since the program started.
            }
        }
        return options;
    }

    /** Returns whether native access is enabled, as it also is after the JVM's one warning about it. */
    private static boolean hasNativeAccess() {
        try {
            return Runtime.version().feature() >= 22
                    && (Boolean) Module.class
                            .getMethod("isNativeAccessEnabled")
                            .invoke(ClassLoader.getSystemClassLoader().getUnnamedModule());
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }
}
