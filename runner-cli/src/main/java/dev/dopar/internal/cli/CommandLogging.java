package dev.dopar.internal.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import ch.qos.logback.core.spi.ContextAwareBase;
import dev.dopar.internal.cli.program.LogLineFormat;
import java.util.List;
import java.util.Objects;
import org.slf4j.Logger;

/** Configures Logback to print INFO and above on stderr, unless the program has a configuration of its own. */
public final class CommandLogging extends ContextAwareBase implements Configurator {
    static final String CONFIGURATION = "logback.configurationFile";

    @Override
    public ExecutionStatus configure(LoggerContext context) {
        if (System.getProperty(CONFIGURATION) != null) {
            return ExecutionStatus.INVOKE_NEXT_IF_ANY;
        }
        // A pattern layout would take 60 ms to start.
        UnsynchronizedAppenderBase<ILoggingEvent> stderr = new UnsynchronizedAppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                System.err.println(LogLineFormat.of(
                        event.getLevel().toString(),
                        event.getLoggerName(),
                        event.getFormattedMessage(),
                        Objects.requireNonNullElse(event.getKeyValuePairs(), List.of()),
                        event.getThrowableProxy() instanceof ThrowableProxy proxy ? proxy.getThrowable() : null));
            }
        };
        stderr.setContext(context);
        stderr.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.INFO);
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(stderr);
        return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }
}
