package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class JobEventTest {
    @Test
    void resultsWeighWhatTheyHoldInMemoryAndInTheirFile() {
        long empty = results(0, 0, 0).weight();
        assertThat(empty).isPositive();
        assertThat(results(1, 20, 300).weight()).isEqualTo(empty + 321);
    }

    @Test
    void outputWeighsItsBody() {
        long empty = new JobEvent.Printed(1, 2, 3, 4, Message.NO_BODY).weight();
        assertThat(empty).isPositive();
        assertThat(new JobEvent.Printed(1, 2, 3, 4, new byte[500]).weight()).isEqualTo(empty + 500);
    }

    @Test
    void aFailureWeighsItsExceptionAndMessageWhetherOrNotItIsRetried() {
        JobEvent.Failed failed = failed("four", 500);
        assertThat(failed.weight()).isEqualTo(failed("", 0).weight() + 504);
        assertThat(new JobEvent.Retried(failed).weight()).isEqualTo(failed.weight());
        assertThat(new JobEvent.Retried(failed).job()).isEqualTo(failed.job());
    }

    @Test
    void aLookAtARunningTaskTakesNoCredit() {
        assertThat(new JobEvent.Running(1, 2, 3, 4, true, 5, 6, "stack").weight())
                .isZero();
    }

    @Test
    void resultsThatMoveToAFileLoseOnlyTheirBody() {
        JobEvent.Results results = MessageSamples.results(true);
        Map<String, Object> expected = MessageSamples.fieldsOf(results);
        expected.putAll(Map.of("Results.file.path", "other", "Results.file.bytes", 4L, "Results.body", ""));
        assertThat(MessageSamples.fieldsOf(results.movedTo(new JobEvent.InFile("other", 4))))
                .isEqualTo(expected);
    }

    @Test
    void relayedResultsAreTheSameTasksOfAnotherJobAndWorker() {
        JobEvent.Results results = MessageSamples.results(true);
        Map<String, Object> expected = MessageSamples.fieldsOf(results);
        expected.putAll(Map.of("Results.job", 70L, "Results.slice", 0L, "Results.worker", 71, "Results.logs", "12"));
        expected.putAll(Map.of("Results.file.path", "", "Results.file.bytes", 0L));
        assertThat(MessageSamples.fieldsOf(results.relayed(70, 71, new byte[] {0x12}, JobEvent.InFile.NONE)))
                .isEqualTo(expected);
    }

    private static JobEvent.Results results(int logs, int body, long inFile) {
        return new JobEvent.Results(
                1,
                2,
                3,
                4,
                5,
                6,
                false,
                new JobEvent.Times(7, 8, 9),
                new byte[logs],
                new JobEvent.InFile("", inFile),
                new byte[body]);
    }

    private static JobEvent.Failed failed(String detail, int thrown) {
        return new JobEvent.Failed(
                1, 2, 3, 4, 5, 6, 7, new TaskFailure(TaskFailure.Kind.THREW, detail, "", new byte[thrown]));
    }
}
