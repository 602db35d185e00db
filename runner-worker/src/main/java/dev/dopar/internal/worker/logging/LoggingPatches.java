package dev.dopar.internal.worker.logging;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.dopar.internal.bytecode.ClassPatcher;
import dev.dopar.internal.bytecode.ClassPatcher.Change;
import dev.dopar.internal.bytecode.ClassPatcher.Patch;
import dev.dopar.internal.logging.Log4jLibraries;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Patches the program's classes as a worker loads them, so that their logging is captured. Log4j keeps its own classes,
 * so casts to them work, but it reads no configuration, takes the program's levels, and hands each entry to a hook.
 * Calls that set up java.util.logging go to {@link JulSetUpHooks}.
 */
public final class LoggingPatches {
    private static final String VERSION_2 = "org.apache.logging.log4j.";
    private static final String VERSION_1 = "org.apache.log4j.";
    private static final String HOOKS_2 = "dev/dopar/internal/worker/logging/log4j/Log4j2Hooks";
    private static final String HOOKS_1 = "dev/dopar/internal/worker/logging/log4j/Log4j1Hooks";
    private static final String JUL_CALLS = "dev/dopar/internal/worker/logging/JulSetUpHooks";
    private static final String SET_UP = "dev/dopar/internal/worker/logging/LoggingSetUpFilter.";

    private LoggingPatches() {}

    /** Returns whether this is one of dopar's classes that link to Log4j, which the program's loader must define. */
    public static boolean isHook(String name) {
        return name.startsWith("dev.dopar.internal.worker.logging.log4j.")
                || name.startsWith("dev.dopar.internal.logging.log4j.");
    }

    /** Returns the class file, patched if need be. {@code classFiles} gives the loader's other classes, or null. */
    public static byte[] apply(String name, byte[] classFile, Function<String, byte @Nullable []> classFiles) {
        List<Patch> patches = List.of();
        if (name.startsWith(VERSION_2)) {
            patches = ofVersion2(name.substring(VERSION_2.length()));
        } else if (name.startsWith(VERSION_1)) {
            String simple = name.substring(VERSION_1.length());
            patches = ofVersion1(simple);
            boolean alsoForBridges = simple.endsWith("Configurator");
            if (!patches.isEmpty()
                    && !alsoForBridges
                    && Log4jLibraries.isBridge(classFiles.apply(VERSION_1 + "Category"))) {
                return classFile;
            }
        } else if (new String(classFile, ISO_8859_1).contains("java/util/logging/")) {
            Map<String, String> guarded =
                    new HashMap<>(Map.of("java/util/logging/FileHandler", JUL_CALLS + "$GuardedFileHandler"));
            if (new String(classFile, ISO_8859_1).contains("(Ljava/io/OutputStream;Ljava/util/logging/Formatter;)V")) {
                guarded.put("java/io/FileOutputStream", JUL_CALLS + "$GuardedStream");
            }
            return ClassPatcher.redirectCalls(
                    classFile,
                    "java/util/logging/Logger",
                    Set.of("addHandler", "removeHandler", "setUseParentHandlers", "setLevel"),
                    JUL_CALLS,
                    guarded);
        }
        return patches.isEmpty() ? classFile : ClassPatcher.patchMethods(classFile, patches);
    }

    private static List<Patch> ofVersion2(String name) {
        return switch (name) {
            case "core.Logger" ->
                List.of(
                        new Patch("isEnabled\\(|getLevel\\(", Change.REPLACE, HOOKS_2, 1),
                        new Patch("logMessage\\(Ljava|log\\(.*StackTraceElement", Change.TELL, HOOKS_2, 6));
            case "core.LoggerContext" ->
                List.of(
                        skip("reconfigure\\(|setConfiguration\\(|setUpShutdownHook"),
                        configures(Change.SKIP, "setConfigLocation"));
            case "core.config.AbstractConfiguration" -> List.of(skip("initialize\\(|setToDefault"));
            case "core.config.Configurator" ->
                List.of(configures(Change.NOTE, "set\\w*Levels?\\(|initialize\\(|reconfigure\\("));
            case "core.config.LoggerConfig" -> List.of(skipInInitializer("addAppender"));
            case "core.impl.Log4jContextFactory" ->
                List.of(
                        skip("initializeShutdownCallbackRegistry"),
                        new Patch("createContextSelector", Change.REPLACE, HOOKS_2, 0));
            case "core.impl.Log4jProvider" ->
                List.of(new Patch("getThreadContextMapInstance", Change.REPLACE, HOOKS_2, 0));
            case "spi.ThreadContextMapFactory" ->
                List.of(new Patch(
                        "createThreadContextMap",
                        Change.REPLACE,
                        "dev/dopar/internal/worker/logging/log4j/Log4j2ContextMap",
                        0));
            case "core.appender.FileManager",
                    "core.appender.RandomAccessFileManager",
                    "core.appender.MemoryMappedFileManager",
                    "core.appender.rolling.RollingFileManager",
                    "core.appender.rolling.RollingRandomAccessFileManager" ->
                List.of(opens("get\\w*FileManager\\(Ljava/lang/String;"));
            default -> List.of();
        };
    }

    private static List<Patch> ofVersion1(String name) {
        return switch (name) {
            case "Category" ->
                List.of(
                        new Patch("callAppenders", Change.TELL, HOOKS_1, 1),
                        new Patch("getEffectiveLevel|getChainedPriority", Change.REPLACE, HOOKS_1, 0),
                        configures(Change.NOTE, "setLevel|setPriority"),
                        skipInInitializer("addAppender"));
            case "MDC" -> List.of(new Patch("(put|get|remove|clear|getContext)\\(", Change.REPLACE, HOOKS_1, 2));
            case "Hierarchy" -> List.of(skip("emitNoAppenderWarning"));
            case "FileAppender" -> List.of(opens("setFile\\(Ljava/lang/String;Z"));
            case "BasicConfigurator", "PropertyConfigurator", "xml.DOMConfigurator" ->
                List.of(configures(Change.SKIP, "configure|doConfigure"));
            default -> List.of();
        };
    }

    private static Patch skip(String methods) {
        return new Patch(methods, Change.SKIP, "", 0);
    }

    private static Patch configures(Change change, String methods) {
        return new Patch(methods, change, SET_UP + "configures", 0);
    }

    private static Patch skipInInitializer(String methods) {
        return new Patch(methods, Change.SKIP_IF, SET_UP + "isInInitializer", 0);
    }

    private static Patch opens(String methods) {
        return new Patch(methods, Change.FILTER, SET_UP + "fileToOpen", 0);
    }
}
