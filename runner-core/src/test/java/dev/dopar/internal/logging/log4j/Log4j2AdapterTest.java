package dev.dopar.internal.logging.log4j;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.Log4jLibraries;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Pair;
import dev.dopar.internal.logging.OutputRecord.Via;
import dev.dopar.internal.logging.Records;
import dev.dopar.internal.logging.ThreadOutputCapture;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.MarkerManager;
import org.apache.logging.log4j.ThreadContext;
import org.apache.logging.log4j.core.Filter;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.apache.logging.log4j.core.config.LoggerConfig;
import org.apache.logging.log4j.core.filter.MarkerFilter;
import org.apache.logging.log4j.core.layout.PatternLayout;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Log4j2AdapterTest {
    private static final String NAME = "probe.log4j2";

    private final LoggerContext context = (LoggerContext) LogManager.getContext(Log4jLibraries.programLoader(), false);
    private final LoggerConfig config = new LoggerConfig(NAME, Level.INFO, false);
    private final StringWriter printed = new StringWriter();
    private final List<Filter> filters = new ArrayList<>();
    private final Log4j2Adapter adapter = new Log4j2Adapter();

    @BeforeEach
    void takeOverTheLogger() {
        context.getConfiguration().addLogger(NAME, config);
        context.updateLoggers();
    }

    @AfterEach
    void restore() {
        filters.forEach(context.getConfiguration()::removeFilter);
        context.getConfiguration().removeLogger(NAME);
        context.updateLoggers();
        ThreadContext.clearAll();
    }

    @Test
    void aReplayedEntryKeepsItsTimeThreadContextsAndPlace() {
        printAs("%d{UNIX_MILLIS}|%p|%t|%X|%x|%l|%m");
        ThreadContext.put("own", "1");
        ThreadContext.push("outer");

        adapter.replay(
                Records.call(
                        Via.LOG4J2,
                        NAME,
                        -100,
                        "left {} alone",
                        Records.details().fromLog4j(List.of("inner"), "FATAL")),
                null);

        assertThat(printed)
                .hasToString(Records.WHEN.toEpochMilli()
                        + "|FATAL|a-task|{user=ada}|[outer, inner]|app.Survey.measure(Survey.java:12)|left {} alone");
        assertThat(adapter.context()).isEqualTo(Map.of("own", "1"));
        assertThat(ThreadContext.getImmutableStack().asList()).containsExactly("outer");
    }

    @Test
    void anEntryOfSlf4jIsPrintedFromTheProgramsLevelUpWithItsPairsInTheContext() {
        printAs("%p %X %m %ex{short.message}");
        Details details = Details.NONE.marked(List.of(), List.of(new Pair("rows", 3)));

        adapter.replay(Records.call(Via.SLF4J, NAME, 10, "low", details), null);
        adapter.replay(Records.call(Via.SLF4J, NAME, 20, "high", details), new IOException("no disk"));

        assertThat(printed).hasToString("INFO {rows=3} high no disk");
    }

    @Test
    void aLoggerHasTheLevelOfItsConfiguredAncestor() {
        assertThat(adapter.threshold(NAME + ".Child")).isEqualTo(-400);
        assertThat(adapter.configuredLoggers()).contains(NAME);
    }

    @ParameterizedTest
    @CsvSource({"%p %c %m, false", "%F:%L %m, true"})
    void thePlaceOfACallIsWantedIfALayoutPrintsIt(String pattern, boolean wanted) {
        printAs(pattern);

        assertThat(adapter.printsCaller(NAME + ".Child")).isEqualTo(wanted);
    }

    @ParameterizedTest
    @CsvSource({"ACCEPT, NEUTRAL, true", "DENY, ACCEPT, true", "NEUTRAL, DENY, false"})
    void anyLevelMayBeTakenIfOneOfTheFiltersCanAccept(Filter.Result onMatch, Filter.Result onMismatch, boolean any) {
        assertThat(adapter.mayTakeAnyLevel()).isFalse();
        filters.add(MarkerFilter.createFilter("NOISE", Filter.Result.DENY, Filter.Result.NEUTRAL));
        filters.add(MarkerFilter.createFilter("AUDIT", onMatch, onMismatch));
        filters.forEach(context.getConfiguration()::addFilter);

        assertThat(adapter.mayTakeAnyLevel()).isEqualTo(any);
    }

    @Test
    void anEntryThatIsHeldBackIsPrintedOnceAndOnlyByItsReplay() {
        printAs("%p %marker %X %x %m;");
        List<OutputRecord> held = new ArrayList<>();
        ThreadOutputCapture capture = new ThreadOutputCapture(new ClassLoaderRegistry(), held::add);
        MarkerManager.Log4jMarker marker = new MarkerManager.Log4jMarker("PROBE");
        marker.addParents(new MarkerManager.Log4jMarker("PROBES"));
        ThreadContext.push("outer");

        Runnable undo = adapter.divert(() -> capture);
        ThreadContext.put("user", "ada");
        ThreadContext.push("inner");
        context.getLogger(NAME).warn(marker, "{} rows", 3);
        ThreadContext.pop();
        ThreadContext.clearMap();
        undo.run();

        assertThat(printed.toString()).isEmpty();
        assertThat(held).hasSize(1);
        adapter.replay(held.get(0), null);
        assertThat(printed).hasToString("WARN PROBE[ PROBES ] {user=ada} [outer, inner] 3 rows;");
    }

    @Test
    void aThreadWithoutACaptureReachesTheProgramsAppenders() {
        printAs("%m;");

        Runnable undo = adapter.divert(() -> null);
        context.getLogger(NAME).info("during");
        undo.run();

        assertThat(printed).hasToString("during;");
        assertThat(config.getFilter()).isNull();
    }

    private void printAs(String pattern) {
        PatternLayout layout = PatternLayout.newBuilder().setPattern(pattern).build();
        WriterAppender appender = WriterAppender.createAppender(layout, null, printed, NAME, false, false);
        appender.start();
        config.addAppender(appender, null, null);
    }
}
