package dev.dopar.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class ProcFsTest {
    @Test
    void aProcessIsDescribedWhileItRunsAndUnknownAfterwards(@TempDir Path temp) throws Exception {
        // The name imitates the fields that follow it in the stat file.
        Path shell = Files.createSymbolicLink(temp.resolve("a) Z b"), Path.of("/bin/sh"));
        ProcessBuilder builder = new ProcessBuilder(shell.toString(), "-c", "sleep 60 & echo $!; read -r word", "");
        builder.environment().put("MARK", "abc");
        Process process = builder.start();
        long pid = process.pid();
        long child = Long.parseLong(process.inputReader().readLine());
        try {
            assertThat(Uninterruptibly.await(30_000_000_000L, nanos -> ProcFs.stateOf(pid) == ProcFs.SLEEPING))
                    .isTrue();
            assertThat(ProcFs.processIds()).contains(pid, child);
            assertThat(ProcFs.childrenOf(pid)).containsExactly(child);
            assertThat(ProcFs.commandLineOf(pid)).containsExactlyElementsOf(builder.command());
            assertThat(ProcFs.residentBytesOf(pid)).isBetween(4096L, 64L << 20);
            assertThat(ProcFs.hasVariable(pid, "MARK", "abc")).isTrue();
            assertThat(ProcFs.hasVariable(pid, "MARK", "ab")).isFalse();
            assertThat(ProcFs.hasVariable(pid, "ARK", "abc")).isFalse();
        } finally {
            ProcessHandle.of(child).ifPresent(ProcessHandle::destroyForcibly);
            process.destroyForcibly().waitFor();
        }
        assertThat(ProcFs.stateOf(pid)).isEqualTo(ProcFs.UNKNOWN);
        assertThat(ProcFs.childrenOf(pid)).isEmpty();
        assertThat(ProcFs.commandLineOf(pid)).isEmpty();
        assertThat(ProcFs.residentBytesOf(pid)).isEqualTo(-1);
    }

    @Test
    void thisProcessIsDescribed(@TempDir Path temp) throws IOException {
        assertThat(ProcFs.isAvailable()).isTrue();
        assertThat(ProcFs.ownCommandLine().get(0)).endsWith("java");
        assertThat(ProcFs.currentUser()).isEqualTo(Files.getOwner(temp));
        assertThat(ProcFs.totalMemory()).isGreaterThan(Runtime.getRuntime().totalMemory());
        assertThat(ProcFs.targetOfDescriptor(Integer.MAX_VALUE)).isNull();
    }

    @Test
    void anAddressIsUnmappedOnlyOutsideEveryRegion() throws IOException {
        String first = Files.readAllLines(Path.of("/proc/self/maps")).get(0);
        long start = Long.parseUnsignedLong(first.substring(0, first.indexOf('-')), 16);
        assertThat(ProcFs.isUnmapped(start)).isFalse();
        assertThat(ProcFs.isUnmapped(start - 1)).isTrue();
    }
}
