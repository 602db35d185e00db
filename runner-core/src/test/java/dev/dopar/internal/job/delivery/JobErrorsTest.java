package dev.dopar.internal.job.delivery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecord.Via;
import dev.dopar.internal.logging.Records;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JobErrorsTest {
    private static final byte[] NOTHING = {};
    private static final String LOGBACK_ADVICE = "On a worker an SLF4J logger is not logback's";

    private final JobErrors errors = new JobErrors(new Exceptions(), Events.LOADERS);

    @ParameterizedTest
    @CsvSource({
        "THREW, 1, boom, threw boom",
        "THREW, 2, boom, on attempt 2 threw boom",
        "TIMED_OUT, 1, 2 s, timed out after 2 s.",
        "TIMED_OUT, 3, 2 s, timed out after 2 s on attempt 3.",
        "CRASHED, 1, exit code 3, crashed its worker: exit code 3.",
        "CRASHED, 2, exit code 3, crashed its worker twice: exit code 3.",
        "CRASHED, 3, exit code 3, crashed its worker 3 times: exit code 3.",
        "NOT_SHIPPABLE, 1, its result cannot be sent., failed: its result cannot be sent.",
        "NOT_LOADED, 1, no class, failed: no class"
    })
    void anErrorNamesTheTaskItsInputAndWhatHappened(TaskFailure.Kind kind, int attempt, String detail, String words) {
        TaskFailure failure = new TaskFailure(kind, detail, "", NOTHING);

        RuntimeException error = errors.ofTask(task(failure, attempt, List.of()), "a.csv");

        assertThat(error).hasMessage("Task 7 (input \"a.csv\") " + words).hasNoCause();
        assertThat(((OfTask) error).facts).containsExactly(7L, "a.csv", failure);
    }

    @Test
    void theCauseIsTheTasksExceptionWithoutDoparsFrames() {
        IOException thrown = new IOException("no disk");
        thrown.setStackTrace(new StackTraceElement[] {
            Records.PLACE, new StackTraceElement("dev.dopar.internal.task.LoadedJob", "run", null, 1)
        });

        RuntimeException error =
                errors.ofCall(task(TaskFailure.threw(thrown, Events.LOADERS), 1, List.of(line(1, "not quoted"))));

        assertThat(error)
                .hasMessage("The call threw java.io.IOException: no disk")
                .hasCauseInstanceOf(IOException.class);
        assertThat(error.getCause().getStackTrace()).containsExactly(Records.PLACE);
    }

    @Test
    void aTimeoutShowsWhereItWasStuckItsLastOutputAndTheAdvice() {
        Throwable stack = new Throwable("stuck");
        stack.setStackTrace(new StackTraceElement[] {
            inJdk("park"), inJdk("await"), Records.PLACE, new StackTraceElement("app.Survey", "main", null, 1)
        });
        TaskFailure failure =
                new TaskFailure(TaskFailure.Kind.TIMED_OUT, "2 s", "Wait longer.", ThrowableSerializer.describe(stack));

        assertThat(errors.ofTask(task(failure, 2, List.of(line(1, "earlier attempt"), line(2, "waiting"))), 20))
                .hasMessage("""
                Task 7 (input 20) timed out after 2 s on attempt 2.
                It was stuck
                  at java.base/java.Lock.park(Lock.java:1)
                  at app.Survey.measure(Survey.java:12)
                Its last output:
                  waiting
                Wait longer.""");
    }

    @ParameterizedTest
    @CsvSource({"10, 1", "11, 2"})
    void aCrashQuotesTheLastTenLines(int written, int first) {
        List<TaskOutputLine> logs = IntStream.rangeClosed(1, written)
                .mapToObj(i -> line(1, "line " + i))
                .toList();

        assertThat(crashWith(logs).lines().skip(2))
                .isEqualTo(IntStream.rangeClosed(first, written)
                        .mapToObj(i -> "  line " + i)
                        .toList());
    }

    @ParameterizedTest
    @CsvSource({"300, ''", "301, ..."})
    void aQuotedLineIsCutAndCannotSteerTheTerminal(int length, String mark) {
        assertThat(crashWith(List.of(line(1, "\033" + "x".repeat(length - 1)))))
                .endsWith("\n   " + "x".repeat(299) + mark);
    }

    @Test
    void aCallThatCannotBeLoadedIsAShippingError() {
        TaskFailure failure = new TaskFailure(TaskFailure.Kind.NOT_LOADED, "No class a.B.", "", NOTHING);

        assertThat(errors.ofCall(task(failure, 1, List.of())))
                .isInstanceOf(OfShipping.class)
                .hasMessage("A worker cannot rebuild the job.\n  No class a.B.");
    }

    @Test
    void aBrokenJobIsAnIllegalStateWithItsCause() {
        byte[] cause = ThrowableSerializer.encode(new IOException("no java"), Events.LOADERS);

        assertThat(errors.ofJob(new JobEvent.Broken(0, false, "Workers keep dying.", cause)))
                .isInstanceOf(IllegalStateException.class)
                .hasMessage("Workers keep dying.")
                .hasRootCauseMessage("no java");
    }

    @ParameterizedTest
    @CsvSource({"dev.dopar.internal.worker.logging.WorkerLogger, true", "java.lang.String, false"})
    void castingAWorkersLoggerIsExplained(String type, boolean explained) {
        Throwable thrown = new IllegalStateException(
                "in an initializer",
                new ClassCastException("class " + type + " cannot be cast to class ch.qos.logback.classic.Logger"));
        TaskFailure failure = TaskFailure.threw(thrown, Events.LOADERS);

        assertThat(errors.ofCall(task(failure, 1, List.of())).getMessage().contains(LOGBACK_ADVICE))
                .isEqualTo(explained);
        assertThat(errors.ofJob(new JobEvent.Broken(0, true, "", failure.thrown()))
                        .getMessage()
                        .contains(LOGBACK_ADVICE))
                .isEqualTo(explained);
    }

    @Test
    void anInterruptedCallerIsCancelledAndStaysInterrupted() {
        CancellationException cancelled = JobErrors.interrupted();

        assertThat(Thread.interrupted()).isTrue();
        assertThat(cancelled).hasMessageContaining("interrupted");
    }

    @Test
    void aCheckedExceptionPassesUnwrapped() {
        IOException thrown = new IOException();

        assertThatThrownBy(() -> JobErrors.<RuntimeException>sneakyThrow(thrown))
                .isSameAs(thrown);
    }

    private String crashWith(List<TaskOutputLine> logs) {
        return errors.ofCall(task(Events.failed(7).failure(), 1, logs)).getMessage();
    }

    private static TaskCompletion task(TaskFailure failure, int attempt, List<TaskOutputLine> logs) {
        return new TaskCompletion(7, null, failure, new TaskCompletion.Attempt(attempt, 0, 0, 0), logs, false);
    }

    private static TaskOutputLine line(int attempt, String text) {
        return new TaskOutputLine(7, attempt, 0, OutputRecord.text(Via.STDOUT, text), null);
    }

    private static StackTraceElement inJdk(String method) {
        return new StackTraceElement(null, "java.base", null, "java.Lock", method, "Lock.java", 1);
    }

    private static final class Exceptions implements ApiExceptions {
        @Override
        public RuntimeException task(String message, Throwable cause, long index, Object input, TaskFailure failure) {
            return new OfTask(message, cause, Arrays.asList(index, input, failure));
        }

        @Override
        public RuntimeException shipping(String message, Throwable cause) {
            return new OfShipping(message, cause);
        }
    }

    private static final class OfTask extends RuntimeException {
        final List<Object> facts;

        OfTask(String message, Throwable cause, List<Object> facts) {
            super(message, cause);
            this.facts = facts;
        }
    }

    private static final class OfShipping extends RuntimeException {
        OfShipping(String message, Throwable cause) {
            super(message, cause);
        }
    }
}
