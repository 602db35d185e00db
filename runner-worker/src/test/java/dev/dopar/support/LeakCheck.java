package dev.dopar.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Fails a test class that leaves a process, one of dopar's threads or a private directory behind. Test classes that run
 * at the same time must therefore have a JVM and a temporary directory each.
 */
public final class LeakCheck implements BeforeAllCallback, AfterAllCallback {
    private Set<String> before;

    @Override
    public void beforeAll(ExtensionContext context) throws IOException {
        before = before == null ? present() : before;
    }

    @Override
    public void afterAll(ExtensionContext context) throws IOException {
        if (context.getRequiredTestClass().isMemberClass()) {
            // The enclosing class still has its cluster open.
            return;
        }
        try {
            Await.until("nothing is left", () -> before.containsAll(present()));
        } catch (AssertionError e) {
            assertThat(present()).as("left behind").isSubsetOf(before);
        }
    }

    private static Set<String> present() throws IOException {
        Set<String> present = new TreeSet<>();
        ProcessHandle.current()
                .descendants()
                .filter(process -> Await.isRunning(process.pid()))
                .forEach(process -> present.add("process " + process.pid()));
        Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("dopar-"))
                .forEach(thread -> present.add(thread.getName() + " " + thread.getId()));
        try (DirectoryStream<Path> files =
                Files.newDirectoryStream(Path.of(System.getProperty("java.io.tmpdir")), "dopar-*")) {
            files.forEach(file -> present.add(file.toString()));
        }
        return present;
    }
}
