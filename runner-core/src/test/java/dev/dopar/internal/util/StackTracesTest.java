package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StackTracesTest {
    private static final String OURS = "dev.dopar.internal.task.Runner";

    @Test
    void aCallersTraceStartsAtTheApiAndHasNoInternalFrames() {
        Throwable thrown = thrownThrough(
                OURS,
                "java.lang.reflect.Method",
                "dev.dopar.ApiAccess",
                "dev.dopar.Job",
                OURS,
                "app.Main",
                "java.lang.Thread");
        assertThat(StackTraces.fromTheApi(thrown)).isSameAs(thrown);
        assertThat(classesOf(thrown)).containsExactly("dev.dopar.Job", "app.Main", "java.lang.Thread");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                OURS,
                "picocli.CommandLine",
                "jdk.internal.reflect.Accessor",
                "java.lang.invoke.LambdaForm",
                "java.lang.reflect.Method",
                "java.lang.Thread"
            })
    void aTasksTraceEndsAtTheUsersOutermostFrame(String machinery) {
        Throwable thrown = thrownThrough("app.Inner", OURS, "java.lang.reflect.Method", "app.Task", machinery, OURS);
        assertThat(StackTraces.withoutOurFrames(thrown)).isSameAs(thrown);
        assertThat(classesOf(thrown)).containsExactly("app.Inner", "java.lang.reflect.Method", "app.Task");
    }

    @ParameterizedTest
    @ValueSource(strings = {"dev.dopar.internals.Mine", "java.lang.ThreadLocal", "dev.dopar.Job"})
    void aSimilarNameIsNotTakenForMachinery(String name) {
        assertThat(classesOf(StackTraces.withoutOurFrames(thrownThrough("app.Task", name, OURS))))
                .containsExactly("app.Task", name);
    }

    @Test
    void aTraceWithNoneOfTheUsersFramesIsKeptWhole() {
        assertThat(classesOf(StackTraces.withoutOurFrames(thrownThrough(OURS, "java.lang.Thread"))))
                .containsExactly(OURS, "java.lang.Thread");
        assertThat(StackTraces.withoutOurFrames(null)).isNull();
    }

    @Test
    void causesAndSuppressedExceptionsAreTrimmedEvenInACycle() {
        Throwable outer = thrownThrough("app.Outer", OURS);
        Throwable cause = thrownThrough("app.Cause", OURS);
        Throwable suppressed = thrownThrough("app.Suppressed", OURS);
        outer.initCause(cause);
        cause.addSuppressed(suppressed);
        suppressed.initCause(outer);
        StackTraces.withoutOurFrames(outer);
        assertThat(Stream.of(outer, cause, suppressed).flatMap(StackTracesTest::classesOf))
                .containsExactly("app.Outer", "app.Cause", "app.Suppressed");
    }

    @Test
    void theTextIsWhatTheExceptionPrintsWithoutTheLastLineBreak() {
        assertThat(StackTraces.textOf(thrownThrough("app.Task")))
                .isEqualTo("java.lang.Throwable: boom" + System.lineSeparator() + "\tat app.Task.run(Source.java:1)");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anExceptionThatCannotPrintItselfIsStillNamed(boolean overflows) {
        Throwable broken = new Throwable() {
            @Override
            public String getMessage() {
                if (overflows) {
                    throw new StackOverflowError();
                }
                throw new IllegalStateException();
            }
        };
        assertThat(StackTraces.textOf(broken))
                .startsWith("[" + broken.getClass().getName() + ": toString() threw ");
    }

    private static Throwable thrownThrough(String... classes) {
        Throwable thrown = new Throwable("boom");
        thrown.setStackTrace(Stream.of(classes)
                .map(name -> new StackTraceElement(name, "run", "Source.java", 1))
                .toArray(StackTraceElement[]::new));
        return thrown;
    }

    private static Stream<String> classesOf(Throwable thrown) {
        return Stream.of(thrown.getStackTrace()).map(StackTraceElement::getClassName);
    }
}
