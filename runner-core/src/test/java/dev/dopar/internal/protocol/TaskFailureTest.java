package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.value.codec.UnsendableException;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TaskFailureTest {
    @ParameterizedTest
    @CsvSource({
        "THREW, detail",
        "NOT_SHIPPABLE, detail",
        "NOT_LOADED, detail",
        "TIMED_OUT, timed out after detail",
        "CRASHED, crashed its worker: detail"
    })
    void theSummaryNamesTheCause(TaskFailure.Kind kind, String summary) {
        assertThat(new TaskFailure(kind, "detail", "advice", Message.NO_BODY).summary())
                .isEqualTo(summary);
    }

    @Test
    void aTimeoutGivesItsLengthAndKeepsTheStack() {
        TaskFailure failure = TaskFailure.timedOut(2_000_000_000L, new byte[] {1, 2});
        assertThat(failure.summary()).isEqualTo("timed out after 2 s");
        assertThat(failure.thrown()).containsExactly(1, 2);
    }

    @Test
    void anExceptionOverTheLimitIsLeftOutButForItsBeginning() {
        TaskFailure failure = new TaskFailure(TaskFailure.Kind.THREW, "x".repeat(3000), "", new byte[2001]);
        assertThat(failure.within(5001)).isSameAs(failure);

        TaskFailure cut = failure.within(5000);
        assertThat(cut.kind()).isEqualTo(TaskFailure.Kind.THREW);
        assertThat(cut.thrown()).isEmpty();
        assertThat(cut.detail()).isEqualTo("x".repeat(1000) + "...");
        assertThat(cut.advice()).isEqualTo("The exception is left out, since it is larger than 5.0 kB.");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aValueThatCannotBeSentGivesTheReasonTheFixAndAnyCause(boolean hasCause) {
        UnsendableException problem =
                new UnsendableException("is a socket", "Open it in the task.", hasCause ? new IOException() : null);
        TaskFailure failure = TaskFailure.unsendable("input", problem, getClass());
        assertThat(failure.kind()).isEqualTo(TaskFailure.Kind.NOT_SHIPPABLE);
        assertThat(failure.detail()).isEqualTo("its input cannot be sent. It is a socket.");
        assertThat(failure.advice()).isEqualTo("Open it in the task.");
        assertThat(failure.thrown().length > 0).isEqualTo(hasCause);
    }
}
