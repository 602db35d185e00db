package dev.dopar.jdk;

import static dev.dopar.jdk.Assumptions.assumes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.bytecode.ClassFiles;
import dev.dopar.internal.util.Text;
import java.lang.reflect.Method;
import java.util.Map;
import jdk.jshell.JShell;
import jdk.jshell.Snippet;
import jdk.jshell.execution.DirectExecutionControl;
import jdk.jshell.spi.ExecutionControl;
import jdk.jshell.spi.ExecutionControlProvider;
import jdk.jshell.spi.ExecutionEnv;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The names that jshell gives, and the words that javac uses. */
class JdkToolAssumptionsTest {
    private static final Engine ENGINE = new Engine();
    private static JShell shell;

    /** Runs snippets in this JVM, with the loader that jshell's other engines use too. */
    private static final class Engine extends DirectExecutionControl implements ExecutionControlProvider {
        Object result;

        @Override
        protected String invoke(Method snippet) throws ReflectiveOperationException {
            result = snippet.invoke(null);
            return "";
        }

        @Override
        public String name() {
            return "direct";
        }

        @Override
        public ExecutionControl generate(ExecutionEnv environment, Map<String, String> parameters) {
            return this;
        }
    }

    @BeforeAll
    static void declareAVariableAndAClass() {
        shell = JShell.builder()
                .executionEngine(ENGINE, Map.of())
                .compilerOptions("-proc:none")
                .build();
        shell.eval("Object box = new Object() { class Box { static int size; } Box kept; };");
    }

    @AfterAll
    static void closeTheShell() {
        shell.close();
    }

    private static Class<?> snippetsClass() {
        return ENGINE.result.getClass().getEnclosingClass();
    }

    @Test
    void jshellsLoaderIsKnownByNameAndServesClassFiles() {
        assumes(
                "ClassRedefinitions",
                "jshell's loader is of a class in jdk.jshell",
                () -> assertThat(snippetsClass().getClassLoader().getClass().getName())
                        .startsWith("jdk.jshell."));
        assumes(
                "ClassOrigin",
                "jshell's loader serves its classes as resources",
                () -> assertThat(ClassFiles.of(snippetsClass())).isNotEmpty());
    }

    @Test
    void jshellWrapsVariablesAndClassesInClassesWithKnownNames() {
        assumes(
                "Text",
                "a variable of jshell's is a field of a class in the package REPL",
                () -> assertThat(Text.member(snippetsClass().getField("box"))).isEqualTo("box"));
        assumes("Text", "a class of jshell's is nested in one named $JShell$...", () -> {
            Class<?> declared = ENGINE.result.getClass().getDeclaredClasses()[0];
            assertThat(Text.member(declared.getDeclaredField("size")))
                    .endsWith("Box.size")
                    .doesNotContain("JShell");
        });
    }

    @Test
    void javacHasACodeForAMissingPackage() {
        Snippet snippet = shell.eval("import absent.library.Thing;").get(0).snippet();
        assumes(
                "InMemoryCompiler",
                "javac reports a missing package as compiler.err.doesnt.exist",
                () -> assertThat(shell.diagnostics(snippet).map(problem -> problem.getCode()))
                        .contains("compiler.err.doesnt.exist"));
    }
}
