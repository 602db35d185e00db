package dev.dopar.internal.worker;

import com.sun.management.HotSpotDiagnosticMXBean;
import dev.dopar.internal.backend.launch.Signals;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.bytecode.JdkAccess;
import dev.dopar.internal.value.graph.ValueReader;
import dev.dopar.internal.value.graph.ValueWriter;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.math.BigInteger;
import java.net.http.HttpClient;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.spi.FileSystemProvider;
import java.sql.Driver;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;

/**
 * What dopar takes for granted of a JVM of its own. The checks open the JDK and change the process, so only {@link #main}
 * runs them, in a JVM with a worker's options.
 */
public enum OwnProcessAssumption {
    SHARED_SECRETS("JdkAccess", "SharedSecrets gives a JavaLangAccess with addOpens") {
        @Override
        boolean holds() throws NoSuchFieldException {
            Field field = BitSet.class.getDeclaredField("words");
            return !field.trySetAccessible() && JdkAccess.tryOpen(field);
        }
    },
    CONSTANT_POOL("NonSerializableLambdas", "Class.getConstantPool names the method that a lambda calls") {
        @Override
        boolean holds() {
            // Nothing else tells these two apart.
            IntUnaryOperator twice = number -> 2 * number;
            IntUnaryOperator negated = Math::negateExact;
            return copyOf(twice).applyAsInt(3) == 6 && copyOf(negated).applyAsInt(3) == -3;
        }
    },
    JDK_LAMBDAS("JdkLambda", "Predicate.and, Predicate.or and Function.andThen return lambdas of their arguments") {
        @Override
        boolean holds() {
            Predicate<String> empty = String::isEmpty;
            Function<String, Integer> length = String::length;
            return !copyOf(empty.and(empty.negate())).test("")
                    && copyOf(empty.or(empty.negate())).test("")
                    && copyOf(length.andThen(Integer::toBinaryString))
                            .apply("ab")
                            .equals("10");
        }
    },
    JOINER_FIELDS("TextToolCodec", "StringJoiner has the fields delimiter, prefix, suffix and emptyValue") {
        @Override
        boolean holds() {
            StringJoiner copy = copyOf(new StringJoiner(",", "[", "]").setEmptyValue("none"));
            return copy.toString().equals("none")
                    && copy.add("a").add("b").toString().equals("[a,b]");
        }
    },
    THREAD_LOCAL_SUPPLIER("JdkSuperclass", "ThreadLocal.withInitial keeps its argument in the field supplier") {
        @Override
        boolean holds() {
            return copyOf(ThreadLocal.withInitial(() -> "initial")).get().equals("initial");
        }
    },
    HTTP_CLIENT_NAME("StaticFieldReading", "the class of an HttpClient has HttpClient in its name") {
        @Override
        boolean holds() {
            return HttpClient.newHttpClient().getClass().getName().contains("HttpClient");
        }
    },
    SYSTEM_LOADER("JdkAccess", "the system class loader is the field ClassLoader.scl") {
        @Override
        boolean holds() {
            ClassLoader program = switchProgram();
            return ClassLoader.getSystemClassLoader().getParent() == program;
        }
    },
    FILE_SYSTEM_PROVIDERS(
            "DelegatingSystemClassLoader",
            "resetting installedProviders and loadingProviders makes FileSystemProvider look again") {
        @Override
        boolean holds() {
            List<FileSystemProvider> before = FileSystemProvider.installedProviders();
            boolean cached = FileSystemProvider.installedProviders() == before;
            switchProgram();
            return cached && FileSystemProvider.installedProviders() != before;
        }
    },
    CHARSET_CACHES("DelegatingSystemClassLoader", "Charset keeps its last two answers in cache1 and cache2") {
        @Override
        boolean holds() {
            List<Charset> asked = List.of(Charset.forName("UTF-16BE"), Charset.forName("UTF-16LE"));
            boolean filled = cached().containsAll(asked);
            switchProgram();
            return filled && Collections.disjoint(cached(), asked);
        }

        private List<Object> cached() {
            List<Object> held = new ArrayList<>();
            for (String name : List.of("cache1", "cache2")) {
                if (JdkAccess.getStatic(Charset.class, name, Object[].class) instanceof Object[] cache) {
                    Collections.addAll(held, cache);
                }
            }
            return held;
        }
    },
    DRIVERS_LOADED_AGAIN("DelegatingSystemClassLoader", "resetting driversInitialized makes DriverManager look again") {
        @Override
        boolean holds() {
            DelegatingSystemClassLoader.noteUseOf(DriverManager.class.getName());
            DriverManager.getDrivers();
            System.setProperty("jdbc.drivers", LateDriver.class.getName());
            DriverManager.getDrivers();
            boolean early = lateDriverLoaded;
            switchProgram();
            DriverManager.getDrivers();
            return !early && lateDriverLoaded;
        }
    },
    DRIVERS_FORGOTTEN(
            "DelegatingSystemClassLoader", "DriverManager.registeredDrivers holds entries with the field driver") {
        @Override
        boolean holds() throws Exception {
            ClassLoader loader = getClass().getClassLoader();
            Driver driver = (Driver)
                    Proxy.newProxyInstance(loader, new Class<?>[] {Driver.class}, (proxy, method, values) -> null);
            DelegatingSystemClassLoader.noteUseOf(DriverManager.class.getName());
            DriverManager.registerDriver(driver);
            boolean registered = DriverManager.drivers().anyMatch(one -> one == driver);
            DelegatingSystemClassLoader.forgetDrivers(gone -> gone == loader);
            return registered && DriverManager.drivers().noneMatch(one -> one == driver);
        }
    },
    LAUNCH_MECHANISM("BatchCluster", "up to JDK 21 jdk.lang.Process.launchMechanism can be set to VFORK at run time") {
        @Override
        boolean holds() throws Exception {
            if (Runtime.version().feature() > 21) {
                return true;
            }
            System.setProperty("jdk.lang.Process.launchMechanism", "VFORK");
            Class<?> launcher = Class.forName("java.lang.ProcessImpl");
            Class<?> type = launcher.getDeclaredField("launchMechanism").getType();
            return String.valueOf(JdkAccess.getStatic(launcher, "launchMechanism", type))
                    .equals("VFORK");
        }
    },
    PROCESS_REAPER("ChildProcesses", "a thread named \"process reaper\" waits for each child process") {
        @Override
        boolean holds() throws IOException {
            boolean before = ChildProcesses.mayExist();
            Process child = new ProcessBuilder("cat").start();
            try {
                return !before && ChildProcesses.mayExist();
            } finally {
                child.destroyForcibly();
            }
        }
    },
    SIGNALS("Signals", "sun.misc.Signal can have a signal ignored") {
        @Override
        boolean holds() throws IOException {
            boolean before = ignoresTerm();
            Signals.ignore("TERM");
            return !before && ignoresTerm();
        }

        private boolean ignoresTerm() throws IOException {
            String mask =
                    Files.readString(Path.of("/proc/self/status")).replaceFirst("(?s).*SigIgn:\\s*(\\w+).*", "$1");
            return new BigInteger(mask, 16).testBit(SIGTERM - 1);
        }
    },
    MAIN_COMMAND("NonTaskMethods (like InheritedJvmOptions)", "sun.java.command is the main class and its arguments") {
        @Override
        boolean holds() {
            return System.getProperty("sun.java.command").startsWith(OwnProcessAssumption.class.getName() + " local ");
        }
    },
    ARGUMENT_ENCODING("ShellEnvironment (like WorkerCommandLine)", "sun.jnu.encoding names a charset") {
        @Override
        boolean holds() {
            return Charset.isSupported(System.getProperty("sun.jnu.encoding"));
        }
    },
    NARROW_REFERENCES("WorkerCommandLine", "a heap of just under 31 GiB has compressed references") {
        @Override
        boolean holds() {
            return ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption("UseCompressedOops")
                    .getValue()
                    .equals("true");
        }
    },
    EXIT_FRAME("WorkerExit", "a thread that has called System.exit is in Runtime.exit while the hooks run") {
        @Override
        boolean holds() {
            return Thread.getAllStackTraces().values().stream()
                    .flatMap(Arrays::stream)
                    .anyMatch(frame -> frame.getClassName().equals("java.lang.Runtime")
                            && frame.getMethodName().equals("exit"));
        }
    };

    private static final int SIGTERM = 15;

    private static volatile boolean lateDriverLoaded;

    /** DriverManager only initializes the classes that jdbc.drivers names. */
    static final class LateDriver {
        static {
            lateDriverLoaded = true;
        }
    }

    public final String description;

    OwnProcessAssumption(String doparClass, String assumption) {
        description = doparClass + " assumes that " + assumption;
    }

    abstract boolean holds() throws Exception;

    /** Prints a line for each, such as {@code SIGNALS: true}. */
    public static void main(String[] args) {
        JdkAccess.claimProcess();
        // The first program finds no providers to forget.
        switchProgram();
        for (OwnProcessAssumption assumption : values()) {
            if (assumption != EXIT_FRAME) {
                assumption.report();
            }
        }
        Runtime.getRuntime().addShutdownHook(new Thread(EXIT_FRAME::report));
        System.exit(0);
    }

    private void report() {
        try {
            System.out.println(this + ": " + holds());
        } catch (Exception | Error e) {
            System.out.println(this + ": " + e);
        }
    }

    private static ClassLoader switchProgram() {
        ClassLoader program = new ClassLoader(OwnProcessAssumption.class.getClassLoader()) {};
        DelegatingSystemClassLoader.switchTo(program);
        return program;
    }

    @SuppressWarnings("unchecked")
    private static <T> T copyOf(T value) {
        ClassLoaderIds loaders = new ClassLoaderRegistry();
        ValueWriter writer = new ValueWriter(loaders, ValueWriter.MAX_VALUE_BYTES);
        writer.write(value);
        return (T) new ValueReader(loaders).open(writer.finish()).read();
    }
}
