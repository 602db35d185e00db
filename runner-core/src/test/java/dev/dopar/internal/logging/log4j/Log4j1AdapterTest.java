package dev.dopar.internal.logging.log4j;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Via;
import dev.dopar.internal.logging.Records;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.logging.ThreadOutputCapture;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.apache.log4j.MDC;
import org.apache.log4j.NDC;
import org.apache.log4j.PatternLayout;
import org.apache.log4j.WriterAppender;
import org.apache.log4j.varia.NullAppender;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Log4j1AdapterTest {
    private static final String NAME = "probe.log4j1";

    private final Logger logger = Logger.getLogger(NAME);
    private final StringWriter printed = new StringWriter();
    private final Log4j1Adapter adapter = new Log4j1Adapter();

    @BeforeEach
    void takeOverTheLogger() {
        logger.setAdditivity(false);
        logger.setLevel(Level.INFO);
    }

    @AfterEach
    void restore() {
        logger.removeAllAppenders();
        logger.setAdditivity(true);
        logger.setLevel(null);
        logger.getLoggerRepository().setThreshold(Level.ALL);
        MDC.clear();
        NDC.remove();
    }

    @Test
    void aReplayedEntryKeepsItsTimeThreadContextsPlaceAndLevel() {
        printAs("%d{yyyy-MM-dd HH:mm:ss.SSS}|%p|%t|%X{user}|%x|%l|%m");
        NDC.push("outer");
        Details details = Records.details().fromLog4j(List.of("inner"), "NOTICE");

        adapter.replay(Records.call(Via.LOG4J1, NAME, 25_000, "text", details), null);

        String time = String.format("%tF %<tT.%<tL", Records.WHEN.toEpochMilli());
        assertThat(printed)
                .hasToString(time + "|NOTICE|a-task|ada|outer inner|app.Survey.measure(Survey.java:12)|text");
    }

    @Test
    void anEntryOfSlf4jIsPrintedFromTheProgramsLevelUp() {
        printAs("%p %L %m%n");

        adapter.replay(Records.call(Via.SLF4J, NAME, 10, "low", Details.NONE), null);
        adapter.replay(Records.call(Via.SLF4J, NAME, 20, "high", Details.NONE), new IOException("no disk"));

        assertThat(printed.toString().lines()).startsWith("INFO ? high", "java.io.IOException: no disk");
    }

    @Test
    void aStandardLevelIsLog4jsOwnObject() {
        assertThat(Log4j1Adapter.level(30_000, "WARN")).isSameAs(Level.WARN);
    }

    @Test
    void theThresholdIsTheHigherOfTheLoggersAndTheRepositorys() {
        logger.getLoggerRepository().setThreshold(Level.DEBUG);
        assertThat(adapter.threshold(NAME + ".Child")).isEqualTo(20_000);

        logger.getLoggerRepository().setThreshold(Level.ERROR);
        assertThat(adapter.threshold(NAME + ".Child")).isEqualTo(40_000);
        assertThat(adapter.configuredLoggers()).contains(NAME, "root");
    }

    @ParameterizedTest
    @CsvSource({"%p %c %m, false", "%F:%L %m, true"})
    void thePlaceOfACallIsWantedIfALayoutPrintsIt(String pattern, boolean wanted) {
        printAs(pattern);

        assertThat(adapter.printsCaller(NAME + ".Child")).isEqualTo(wanted);
        assertThat(printed.toString()).isEmpty();
    }

    @Test
    void anAppenderWithoutALayoutMayWantThePlace() {
        logger.addAppender(new NullAppender());

        assertThat(adapter.printsCaller(NAME)).isTrue();
    }

    @Test
    void anEntryThatIsHeldBackIsPrintedOnceAndOnlyByItsReplay() {
        printAs("%p %X{rows} %x %m;");
        List<OutputRecord> held = new ArrayList<>();
        ThreadOutputCapture capture = new ThreadOutputCapture(new ClassLoaderRegistry(), held::add);
        NDC.push("outer");

        Runnable undo = adapter.divert(() -> capture);
        MDC.put("rows", 3);
        NDC.push("inner");
        logger.warn("text", new IOException("no disk"));
        NDC.pop();
        MDC.clear();
        undo.run();

        assertThat(printed.toString()).isEmpty();
        assertThat(held).hasSize(1);
        assertThat(TaskOutputLine.thrownBy(held.get(0), new ClassLoaderRegistry()))
                .hasMessage("no disk");
        adapter.replay(held.get(0), null);
        assertThat(printed).hasToString("WARN 3 outer inner text;");
    }

    @Test
    void aThreadWithoutACaptureReachesTheProgramsAppenders() {
        printAs("%m;");

        Runnable undo = adapter.divert(() -> null);
        logger.info("during");
        undo.run();
        logger.info("after");

        assertThat(printed).hasToString("during;after;");
    }

    private void printAs(String pattern) {
        logger.addAppender(new WriterAppender(new PatternLayout(pattern), printed));
    }
}
