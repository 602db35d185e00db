package dev.dopar.internal.cli;

import static java.util.Objects.requireNonNull;

import dev.dopar.ShippingException;
import dev.dopar.internal.cli.program.ProgramClassLoader;
import dev.dopar.internal.cli.program.SourceFile;
import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.StackTraces;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The {@code dopar run} subcommand, which runs a source file, a main class or a jar in this JVM. */
@Command(name = "run", description = "Run a Java program with dopar on its class path.")
final class RunCommand implements Callable<Integer> {
    @Option(
            names = {"-cp", "--classpath"},
            paramLabel = "CP",
            description = "The program's jars and directories.")
    String classPath = "";

    @Parameters(index = "0", paramLabel = "PROGRAM", description = "PROGRAM.java, MAIN_CLASS or APP.jar.")
    String program = "";

    @Parameters(index = "1..*", paramLabel = "ARG", description = "Passed to the program as they are.")
    List<String> arguments = new ArrayList<>();

    private boolean hasRun;
    private @Nullable Throwable failure;

    @Override
    public Integer call() {
        List<Path> entries = ProgramClassLoader.parse(classPath);
        ProgramClassLoader loader;
        List<Class<?>> candidates;
        if (program.endsWith(".java")) {
            SourceFile source = SourceFile.compile(Path.of(program), entries);
            loader = source.loader();
            candidates = source.classes();
        } else {
            boolean isJar = program.endsWith(".jar");
            if (isJar || entries.isEmpty()) {
                entries.add(0, Path.of(isJar ? program : "."));
            }
            loader = new ProgramClassLoader(entries, Map.of());
            candidates = List.of(loader.require(isJar ? mainClassOf(Path.of(program)) : program));
        }
        Method main = findMain(candidates);
        URL logback = loader.findResource("logback.xml");
        if (logback != null && System.getProperty(CommandLogging.CONFIGURATION) == null) {
            System.setProperty(CommandLogging.CONFIGURATION, logback.toString());
        }
        System.setProperty("sun.java.command", (program + " " + String.join(" ", arguments)).strip());
        loader.becomeClassPath();
        hasRun = true;
        failure = invoke(main);
        return failure == null ? 0 : Main.FAILED;
    }

    boolean hasRun() {
        return hasRun;
    }

    /** Leaves an uncaught exception to the JVM, which prints it and in the end exits with status 1. */
    @SuppressWarnings("unchecked")
    <E extends Throwable> void rethrowIfFailed() throws E {
        if (failure != null && isRefusal(failure)) {
            String place = Arrays.stream(failure.getStackTrace())
                    .filter(frame -> !frame.getClassName().matches("(dev\\.dopar|java|jdk)\\..*"))
                    .findFirst()
                    .map(frame -> frame.getFileName() + ":" + frame.getLineNumber() + ": ")
                    .orElse("");
            Thread.currentThread()
                    .setUncaughtExceptionHandler(
                            (thread, error) -> System.err.println("dopar: " + place + error.getMessage()));
        }
        if (failure != null) {
            throw (E) requireNonNull(StackTraces.withoutOurFrames(failure));
        }
    }

    /** Returns whether dopar itself refused the program, with a message that needs no stack trace. */
    private static boolean isRefusal(Throwable error) {
        StackTraceElement[] frames = error.getStackTrace();
        return frames.length > 0
                && frames[0].getClassName().startsWith("dev.dopar.")
                && (error instanceof ShippingException
                        || error instanceof IllegalArgumentException
                        || error instanceof IllegalStateException);
    }

    private @Nullable Throwable invoke(Method main) {
        try {
            Object instance = null;
            if (!Modifier.isStatic(main.getModifiers())) {
                Constructor<?> constructor = main.getDeclaringClass().getDeclaredConstructor();
                constructor.setAccessible(true);
                instance = constructor.newInstance();
            }
            main.setAccessible(true);
            Object[] parameters = {arguments.toArray(new String[0])};
            main.invoke(instance, Arrays.copyOf(parameters, main.getParameterCount()));
            return null;
        } catch (InvocationTargetException e) {
            return e.getCause();
        } catch (ReflectiveOperationException | LinkageError e) {
            return e;
        }
    }

    private Method findMain(List<Class<?>> candidates) {
        try {
            return candidates.stream()
                    .flatMap(type -> Stream.concat(
                                    Arrays.stream(type.getDeclaredMethods()), Arrays.stream(type.getMethods()))
                            .sorted(Comparator.comparingInt(method -> -method.getParameterCount())))
                    .filter(method -> method.getName().equals("main"))
                    .filter(method -> method.getParameterCount() == 0
                            || Arrays.equals(method.getParameterTypes(), new Class<?>[] {String[].class}))
                    .findFirst()
                    .orElseThrow(() -> new UsageException(
                            program + " has no main method. Add: public static void main(String[] args)"));
        } catch (LinkageError e) {
            throw new UsageException("Cannot load " + program + ": " + e + ". Add what is missing to --classpath.");
        }
    }

    private static String mainClassOf(Path jar) {
        try (JarFile file = new JarFile(jar.toFile())) {
            java.util.jar.Manifest manifest = file.getManifest();
            String name = manifest == null ? null : manifest.getMainAttributes().getValue("Main-Class");
            if (name == null) {
                throw new UsageException(
                        jar + " names no Main-Class. Use: dopar run --classpath " + jar + " MAIN_CLASS");
            }
            return name;
        } catch (IOException e) {
            throw UsageException.cannot("read " + jar, e);
        }
    }
}
