package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Pair;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JulAdapterTest {
    private static final String NAME = "probe.jul";

    private final Logger root = Logger.getLogger("");
    private final Logger logger = Logger.getLogger(NAME);
    private final List<Handler> ownHandlers = List.of(root.getHandlers());
    private final Collector handler = new Collector();
    private final LoggingAdapter adapter = JulAdapter.INSTANCE;

    @BeforeEach
    void takeOverTheRoot() {
        ownHandlers.forEach(root::removeHandler);
        root.addHandler(handler);
        logger.setLevel(Level.ALL);
    }

    @AfterEach
    void restore() {
        List.of(root.getHandlers()).forEach(root::removeHandler);
        ownHandlers.forEach(root::addHandler);
        logger.setLevel(null);
    }

    @Test
    void aReplayedEntryKeepsItsTimeThreadPlaceAndLevel() {
        IOException thrown = new IOException();
        String thread = Thread.currentThread().getName();

        adapter.replay(Records.call(Via.JUL, NAME, 700, "it's {0}", Records.details()), thrown);

        assertThat(handler.records)
                .singleElement()
                .returns("it's {0}", LogRecord::getMessage)
                .returns(NAME, LogRecord::getLoggerName)
                .returns(Level.CONFIG, LogRecord::getLevel)
                .returns(Records.WHEN, LogRecord::getInstant)
                .returns("app.Survey", LogRecord::getSourceClassName)
                .returns("measure", LogRecord::getSourceMethodName)
                .returns(thrown, LogRecord::getThrown);
        assertThat(handler.thread).isEqualTo(Records.THREAD);
        assertThat(Thread.currentThread().getName()).isEqualTo(thread);
    }

    @ParameterizedTest
    @CsvSource({"0, FINEST", "10, FINE", "20, INFO", "30, WARNING", "40, SEVERE"})
    void anEntryOfSlf4jGetsTheMatchingLevelAndItsPairsAsText(int level, String expected) {
        Details details = Details.NONE.marked(List.of(), List.of(new Pair("a", 1), new Pair("b", null)));

        adapter.replay(Records.call(Via.SLF4J, NAME, level, "text", details), null);

        assertThat(handler.records)
                .extracting(LogRecord::getLevel, LogRecord::getMessage, LogRecord::getSourceClassName)
                .containsExactly(tuple(Level.parse(expected), "a=1 b=null text", null));
    }

    @Test
    void aLoggerWithoutALevelHasItsParents() {
        logger.setLevel(Level.WARNING);

        adapter.replay(Records.call(Via.JUL, NAME + ".Child", 800, "low", Details.NONE), null);
        adapter.replay(Records.call(Via.JUL, NAME + ".Child", 900, "high", Details.NONE), null);

        assertThat(adapter.threshold(NAME + ".Child")).isEqualTo(900);
        assertThat(handler.records).extracting(LogRecord::getMessage).containsExactly("high");
        assertThat(adapter.configuredLoggers()).contains(NAME);
        assertThat(adapter.printsCaller(NAME)).isFalse();
    }

    @Test
    void anotherLibrarysLoggerIsAskedWhatItTakes() {
        Logger foreign = new Logger(NAME + ".foreign", null) {
            @Override
            public boolean isLoggable(Level level) {
                return level.intValue() >= Level.CONFIG.intValue();
            }
        };
        LogManager.getLogManager().addLogger(foreign);

        assertThat(adapter.threshold(foreign.getName())).isEqualTo(700);
        assertThat(Logger.getLogger(foreign.getName())).isSameAs(foreign);
    }

    @Test
    void anEntryWithoutALoggerOrAMessageGoesToTheRoot() {
        LogRecord record = new LogRecord(Level.INFO, null);
        record.setSourceClassName(null);

        assertThat(JulAdapter.toOutputRecord(record, Details.NONE))
                .returns("", OutputRecord::logger)
                .returns("null", OutputRecord::text);
        assertThat(JulAdapter.callerOf(record)).isNull();
    }

    @Test
    void aCaptureHoldsBackFormattedEntriesAndThenRestoresTheHandlers() {
        List<OutputRecord> held = new ArrayList<>();

        new ThreadOutputCapture(new ClassLoaderRegistry(), held::add).during(() -> {
            logger.logp(Level.WARNING, "a.B", "run", "{0} rows", 3);
            return null;
        });

        assertThat(held).extracting(OutputRecord::summary).containsExactly("WARN  " + NAME + " - 3 rows");
        assertThat(held.get(0).details().caller()).isEqualTo(new StackTraceElement("a.B", "run", null, -1));
        assertThat(handler.records).isEmpty();
        assertThat(root.getHandlers()).containsExactly(handler);
    }

    @Test
    void aThreadWithoutACaptureReachesTheProgramsHandlers() {
        Runnable undo = adapter.divert(() -> null);
        logger.info("direct");
        root.getHandlers()[0].flush();
        undo.run();

        assertThat(handler.records).extracting(LogRecord::getMessage).containsExactly("direct");
        assertThat(handler.calls).containsExactly("flush");
    }

    @Test
    void handlersThatTheProgramHasClosedMeanwhileDoNotComeBack() {
        Runnable undo = adapter.divert(() -> null);
        for (Handler installed : root.getHandlers()) {
            root.removeHandler(installed);
            installed.close();
        }
        undo.run();

        assertThat(handler.calls).containsExactly("close");
        assertThat(root.getHandlers()).isEmpty();
    }

    private static final class Collector extends Handler {
        final List<LogRecord> records = new ArrayList<>();
        final List<String> calls = new ArrayList<>();
        String thread;

        @Override
        public void publish(LogRecord record) {
            records.add(record);
            thread = Thread.currentThread().getName();
        }

        @Override
        public void flush() {
            calls.add("flush");
        }

        @Override
        public void close() {
            calls.add("close");
        }
    }
}
