package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.turbo.DuplicateMessageFilter;
import ch.qos.logback.classic.turbo.DynamicThresholdFilter;
import ch.qos.logback.classic.turbo.MDCFilter;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.OutputStreamAppender;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Pair;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.MDC;
import org.slf4j.Marker;
import org.slf4j.helpers.BasicMarkerFactory;

/** Also tries the adapter for any other SLF4J backend, with logback in that role. */
class LogbackAdapterTest {
    private static final String NAME = "probe.logback";
    private static final Marker AUDIT = new BasicMarkerFactory().getDetachedMarker("AUDIT");
    private static final Marker SLOW = new BasicMarkerFactory().getDetachedMarker("SLOW");

    @AutoClose
    private final LogbackProbe probe = new LogbackProbe(NAME);

    private final Logger logger = probe.logger;
    private final LoggingAdapter adapter = LogbackAdapter.INSTANCE;
    private final List<TurboFilter> filters = new ArrayList<>();

    @AfterEach
    void restore() {
        filters.forEach(logger.getLoggerContext().getTurboFilterList()::remove);
        MDC.clear();
    }

    static Stream<LoggingAdapter> adapters() {
        return Stream.of(LogbackAdapter.INSTANCE, Slf4jAdapter.INSTANCE);
    }

    @Test
    void logbackPrintsTheEntriesOfSlf4j() {
        assertThat(ProgramLogging.printerOf(Via.SLF4J)).isSameAs(adapter);
        assertThat(ProgramLogging.canCapture(Via.SLF4J)).isTrue();
    }

    @Test
    void aReplayedEntryKeepsItsTimeThreadMdcAndPlace() {
        adapter.replay(Records.call(Via.SLF4J, NAME, 30, "left {} alone", Records.details()), null);

        assertThat(probe.lines()).containsExactly("WARN left {} alone");
        ILoggingEvent event = probe.events().get(0);
        assertThat(event.getInstant()).isEqualTo(Records.WHEN);
        assertThat(event.getThreadName()).isEqualTo(Records.THREAD);
        assertThat(event.getMDCPropertyMap()).isEqualTo(Map.of("user", "ada"));
        assertThat(event.getCallerData()).containsExactly(Records.PLACE);
    }

    @ParameterizedTest
    @MethodSource("adapters")
    void markersPairsAndThrowablesAreReplayed(LoggingAdapter printer) {
        Details details = Details.NONE.marked(List.of(AUDIT, SLOW), List.of(new Pair("rows", 3)));

        printer.replay(Records.call(Via.SLF4J, NAME, 20, "text", details), new IOException("no disk"));

        ILoggingEvent event = probe.events().get(0);
        assertThat(event.getMarkerList()).containsExactly(AUDIT, SLOW);
        assertThat(event.getKeyValuePairs())
                .extracting(pair -> pair.key, pair -> pair.value)
                .containsExactly(tuple("rows", 3));
        assertThat(event.getThrowableProxy().getMessage()).isEqualTo("no disk");
    }

    @ParameterizedTest
    @MethodSource("adapters")
    void entriesBelowTheProgramsLevelAreDropped(LoggingAdapter printer) {
        for (int level = 0; level <= 40; level += 10) {
            printer.replay(Records.call(Via.SLF4J, NAME, level, "text", Details.NONE), null);
        }

        assertThat(probe.lines()).containsExactly("INFO text", "WARN text", "ERROR text");
    }

    @ParameterizedTest
    @MethodSource("adapters")
    void aFilterSeesTheTasksMdcAndTheCallerKeepsItsOwn(LoggingAdapter printer) {
        MDCFilter filter = new MDCFilter();
        filter.setMDCKey("user");
        filter.setValue("ada");
        filter.setOnMatch("ACCEPT");
        install(filter);
        MDC.put("user", "bob");
        String thread = Thread.currentThread().getName();

        printer.replay(Records.call(Via.SLF4J, NAME, 10, "of ada", Records.details()), null);
        printer.replay(Records.call(Via.SLF4J, NAME, 10, "of nobody", Details.NONE), null);

        assertThat(probe.lines()).containsExactly("DEBUG of ada");
        assertThat(printer.context()).isEqualTo(Map.of("user", "bob"));
        assertThat(Thread.currentThread().getName()).isEqualTo(thread);
    }

    @Test
    void anUnknownFilterMayTakeAnyLevelButOneThatOnlyDeniesMayNot() {
        install(new DuplicateMessageFilter());
        assertThat(adapter.mayTakeAnyLevel()).isFalse();

        DynamicThresholdFilter dynamic = new DynamicThresholdFilter();
        dynamic.setKey("user");
        install(dynamic);
        assertThat(adapter.mayTakeAnyLevel()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"%level %logger %msg, false", "%file:%line %msg, true", "%method, true"})
    void thePlaceOfACallIsWantedIfALayoutPrintsIt(String pattern, boolean wanted) {
        logger.detachAndStopAllAppenders();
        logger.addAppender(appender(pattern));

        assertThat(adapter.printsCaller(NAME)).isEqualTo(wanted);
        assertThat(adapter.printsCaller(NAME + ".Outer$Inner")).isEqualTo(wanted);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anAsynchronousAppenderWantsThePlaceOnlyIfItPassesItOn(boolean passesOn) {
        AsyncAppender async = new AsyncAppender();
        async.setContext(logger.getLoggerContext());
        async.setIncludeCallerData(passesOn);
        async.addAppender(appender("%line"));
        logger.detachAndStopAllAppenders();
        logger.addAppender(async);

        assertThat(adapter.printsCaller(NAME)).isEqualTo(passesOn);
    }

    @Test
    void anAppenderWithoutALayoutMayWantThePlace() {
        assertThat(adapter.printsCaller(NAME)).isTrue();
    }

    @Test
    void aCaptureHoldsBackEnabledEntriesWithTheirDetails() {
        ClassLoaderIds loaders = new ClassLoaderRegistry();
        List<OutputRecord> held = new ArrayList<>();
        MDC.put("user", "ada");

        boolean enabled = new ThreadOutputCapture(loaders, held::add).during(() -> {
            logger.debug("too low");
            logger.warn(AUDIT, "{} of {}", 1, 2, new IOException("no disk"));
            return logger.isInfoEnabled();
        });
        logger.info("after");

        assertThat(enabled).isTrue();
        assertThat(probe.lines()).containsExactly("INFO after");
        assertThat(held).extracting(OutputRecord::summary).containsExactly("WARN  " + NAME + " - 1 of 2");
        assertThat(held.get(0).details().mdc()).isEqualTo(Map.of("user", "ada"));
        assertThat(held.get(0).details().markers()).containsExactly(AUDIT);
        assertThat(TaskOutputLine.thrownBy(held.get(0), loaders))
                .isInstanceOf(IOException.class)
                .hasMessage("no disk");
    }

    private void install(TurboFilter filter) {
        filter.start();
        filters.add(filter);
        logger.getLoggerContext().addTurboFilter(filter);
    }

    private OutputStreamAppender<ILoggingEvent> appender(String pattern) {
        PatternLayoutEncoder encoder = new PatternLayoutEncoder();
        encoder.setContext(logger.getLoggerContext());
        encoder.setPattern(pattern);
        encoder.start();
        OutputStreamAppender<ILoggingEvent> appender = new OutputStreamAppender<>();
        appender.setEncoder(encoder);
        return appender;
    }
}
