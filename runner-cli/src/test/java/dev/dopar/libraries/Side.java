package dev.dopar.libraries;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.dopar.Cluster;
import dev.dopar.ShippingException;
import dev.dopar.TaskException;
import dev.dopar.local.LocalCluster;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.util.Arrays;
import org.slf4j.LoggerFactory;

/** One side of the comparison: runs the classes it is given, plainly or on workers, and prints their transcripts. */
final class Side {
    static final String PLAIN = "plain";
    static final String WORKERS = "workers";

    private Side() {}

    public static void main(String[] args) throws Exception {
        System.setOut(new PrintStream(System.out, true, UTF_8));
        printWarnings();
        try (Cluster cluster = args[0].equals(WORKERS) ? LocalCluster.start(2) : null) {
            Loops.runOn(cluster);
            for (String name : Arrays.copyOfRange(args, 1, args.length)) {
                mark(Transcript.BEGIN, name);
                run(name);
                mark(Transcript.END, name);
            }
        }
    }

    private static void run(String name) throws ReflectiveOperationException {
        try {
            Class.forName(name).getDeclaredMethod("run").invoke(null);
        } catch (InvocationTargetException | LinkageError e) {
            Throwable thrown = e instanceof InvocationTargetException ? e.getCause() : e;
            if (isRefusal(thrown)) {
                mark(Transcript.REFUSAL, thrown.getMessage());
            } else {
                mark(Transcript.ERROR, thrown.toString());
                Arrays.stream(thrown.getStackTrace()).limit(4).forEach(frame -> System.out.println("    at " + frame));
            }
        }
    }

    /** A value that was sent and then could not be rebuilt was not refused: that is an error. */
    private static boolean isRefusal(Throwable thrown) {
        boolean unsent = thrown instanceof ShippingException
                || (thrown instanceof TaskException task && task.kind() == TaskException.Kind.NOT_SHIPPABLE);
        return unsent && !thrown.getMessage().contains("could not be rebuilt");
    }

    /** Puts dopar's warnings on stdout, where they fall within the case that drew them. */
    private static void printWarnings() {
        AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                if (event.getLevel().isGreaterOrEqual(Level.WARN)) {
                    mark(Transcript.WARNING, event.getFormattedMessage());
                }
            }
        };
        Logger logger = (Logger) LoggerFactory.getLogger("dev.dopar");
        appender.setContext(logger.getLoggerContext());
        appender.start();
        logger.addAppender(appender);
        logger.setAdditive(false);
    }

    private static void mark(String marker, String text) {
        System.out.println(marker + text.replaceAll("\\R\\s*", " "));
    }
}
