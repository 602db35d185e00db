package dev.dopar.jdk;

import static dev.dopar.jdk.Assumptions.assumes;
import static dev.dopar.jdk.Assumptions.copyOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.bytecode.ClassInitialization;
import dev.dopar.internal.bytecode.ClassOrigin;
import dev.dopar.internal.bytecode.LambdaDescriptor;
import dev.dopar.internal.bytecode.NonSerializableLambdas;
import dev.dopar.internal.util.StackTraces;
import java.io.Serializable;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.LongSupplier;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;

/** What javac and the JVM make of lambdas, inner classes and calls. */
class JdkCodeAssumptionsTest {
    static final class Nested {
        static LongSupplier capturing(long first, String second, int third) {
            return () -> first + second.length() + third;
        }
    }

    /** Their interfaces and captures are the same, so only the cast tells them apart while the JDK is closed. */
    static final class Twins {
        static Function<String, Object> ofText() {
            return text -> text + "!";
        }

        static Function<Integer, Object> ofNumber() {
            return number -> number + 1;
        }
    }

    static final class Untouched {
        static Object value = new Object();
    }

    @Test
    void aLambdasClassIsHiddenAndNamedAfterItsHost() {
        Class<?> type = Nested.capturing(1, "", 2).getClass();
        assumes("NonSerializableLambdas", "a lambda's class is hidden and named Host$$Lambda", () -> {
            assertThat(NonSerializableLambdas.isLambda(type)).isTrue();
            assertThat(NonSerializableLambdas.hostOf(type)).isEqualTo(Nested.class);
        });
    }

    @Test
    void aLambdasCapturesAreItsNumberedFields() {
        assumes(
                "NonSerializableLambdas",
                "a lambda keeps its captures in the fields arg$1, arg$2 and so on",
                () -> assertThat(LambdaDescriptor.captured(Nested.capturing(1, "two", 3)))
                        .containsExactly(1L, "two", 3));
    }

    @Test
    void aFailedCastInALambdaNamesTheTypeThatItWanted() {
        assumes(
                "NonSerializableLambdas",
                "a lambda casts its argument, and fails with \"cannot be cast to class X\"",
                () -> {
                    assertThat(copyOf(Twins.ofText()).apply("a")).isEqualTo("a!");
                    assertThat(copyOf(Twins.ofNumber()).apply(1)).isEqualTo(2);
                });
    }

    @Test
    void theFlagsThatAreAdvisedForPlainLambdasNameTheConstantPoolsPackage() {
        assumes("NonSerializableLambdas", "its FLAGS export what Class.getConstantPool returns", () -> {
            Class<?> pool = Class.class.getDeclaredMethod("getConstantPool").getReturnType();
            assertThat(NonSerializableLambdas.FLAGS)
                    .contains(pool.getModule().getName() + "/" + pool.getPackageName() + "=");
        });
    }

    @Test
    void aSerializableLambdaIsTakenApartAndMadeAgainWithoutAStream() {
        int step = Integer.parseInt("2");
        IntUnaryOperator lambda = (IntUnaryOperator & Serializable) number -> number + step;
        assumes(
                "LambdaDescriptor",
                "a serializable lambda declares writeReplace, and its host $deserializeLambda$",
                () -> {
                    Object copy = LambdaDescriptor.of(lambda).create(new Object[] {10});
                    assertThat(((IntUnaryOperator) copy).applyAsInt(1)).isEqualTo(11);
                });
    }

    @Test
    void aLambdasBodyIsAMethodWithAKnownPrefix() {
        assumes(
                "CodeDigest",
                "javac names the body of a lambda lambda$...",
                () -> assertThat(LambdaDescriptor.of(Nested.capturing(1, "", 2)).bodyName())
                        .startsWith("lambda$"));
    }

    @Test
    void anInnerClassKeepsWhatItCapturesInFieldsWithKnownNames() {
        String word = String.valueOf(1);
        Object inner = new Object() {
            @Override
            public String toString() {
                return word + JdkCodeAssumptionsTest.this;
            }
        };
        assumes(
                "CapturedVariables",
                "javac names an inner class's captures val$name and this$0",
                () -> assertThat(List.of(CapturedVariables.name(inner, 0), CapturedVariables.name(inner, 1)))
                        .containsExactlyInAnyOrder("word", "JdkCodeAssumptionsTest.this"));
    }

    @Test
    void theJvmTellsWhetherAClassIsInitializedWithoutInitializingIt() {
        assumes(
                "ClassInitialization",
                "Unsafe.shouldBeInitialized, or from JDK 22 a LazyInitializing VarHandle, tells of initialization",
                () -> {
                    Field field = Untouched.class.getDeclaredField("value");
                    assertThat(ClassInitialization.isInitialized(field)).isFalse();
                    assertThat(ClassInitialization.isInitialized(field))
                            .as("after asking once")
                            .isFalse();
                    MethodHandles.lookup().ensureInitialized(Untouched.class);
                    assertThat(ClassInitialization.isInitialized(field)).isTrue();
                });
    }

    @Test
    void theJdksOwnClassFilesCanBeRead() {
        assumes(
                "ClassSummary",
                "the JDK's class files are resources that ASM can read as those of Java 17",
                () -> assertThat(ClassOrigin.mentionedIn(ClassFiles.of(ToolProvider.class)))
                        .contains("javax.tools.JavaCompiler"));
    }

    @Test
    void theJdksClassesInTheApplicationsLoaderAreInModulesNamedJdk() {
        assumes(
                "ClassOrigin",
                "the JDK's modules are named jdk.* unless the boot or platform loader has them",
                () -> assertThat(ClassOrigin.isJdk(Class.forName("com.sun.source.tree.Tree")))
                        .isTrue());
    }

    @Test
    void methodHandlesAreOfClassesInTheirOwnPackage() {
        assumes(
                "ObjectCodec",
                "the classes of method handles are in java.lang.invoke",
                () -> assertThat(MethodHandles.identity(int.class).getClass().getName())
                        .startsWith("java.lang.invoke."));
    }

    @Test
    void theFramesOfAThreadAndOfAReflectiveCallAreKnown() throws Exception {
        Method method = JdkCodeAssumptionsTest.class.getDeclaredMethod("refuse");
        AtomicReference<Throwable> thrown = new AtomicReference<>();
        Thread thread = new Thread(() -> {
            try {
                method.invoke(null);
            } catch (ReflectiveOperationException e) {
                thrown.set(e.getCause());
            }
        });
        thread.start();
        thread.join();
        // The lambda stands for dopar's code between the thread and the call.
        thrown.get()
                .setStackTrace(Arrays.stream(thrown.get().getStackTrace())
                        .filter(frame -> !frame.getMethodName().startsWith("lambda$"))
                        .toArray(StackTraceElement[]::new));
        assumes(
                "StackTraces",
                "it knows the classes that run a thread and a reflective call",
                () -> assertThat(StackTraces.withoutOurFrames(thrown.get()).getStackTrace())
                        .extracting(StackTraceElement::getMethodName)
                        .containsExactly("refuse"));
    }

    static void refuse() {
        throw new IllegalStateException();
    }
}
