package dev.dopar.benchmarks;

import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.FileAppender;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Times a loop that logs "line N" for each index, through logback's file appender with its defaults. */
final class LogFile {
    private LogFile() {}

    static void time(String figure, Path directory, Work.Timed<Long> loop) throws Exception {
        Path file = directory.resolve("log");
        double[] seconds = new double[4];
        for (int run = 0; run < seconds.length; run++) {
            logTo(file);
            seconds[run] = Work.sumSeconds(0, 1, Work.LOG_LINES, loop);
            try (Stream<String> lines = Files.lines(file)) {
                long[] next = {0};
                lines.forEach(line -> next[0] += line.endsWith(" - line " + next[0]) ? 1 : 0);
                Work.check(next[0], Work.LOG_LINES);
            }
        }
        Work.report(figure, Work.LOG_LINES / Work.median(Arrays.copyOfRange(seconds, 1, seconds.length)) / 1e3);
    }

    private static void logTo(Path file) {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        PatternLayoutEncoder encoder = new PatternLayoutEncoder();
        encoder.setContext(context);
        encoder.setPattern("%d{HH:mm:ss.SSS} [%thread] %-5level %logger - %msg%n");
        encoder.start();
        FileAppender<ILoggingEvent> appender = new FileAppender<>();
        appender.setContext(context);
        appender.setFile(file.toString());
        appender.setAppend(false);
        appender.setEncoder(encoder);
        appender.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(appender);
    }
}
