package dev.dopar.internal.value.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SharedMemorySlotTest {
    @Test
    void aLateReaderNeverGetsTheNextBlobsBytes(@TempDir Path temp) throws IOException {
        SharedMemorySlot programs = SharedMemorySlot.create(temp.resolve("shelf"));
        ByteSource first = SharedMemorySlot.open(programs.path()).bytesOf(1, 2);
        assertThat(programs.tryReserve(1)).isTrue();
        programs.write(0, new byte[] {1, 1}, 2);
        assertThat(programs.tryReserve(2)).isFalse();
        assertThat(first.read(0, 2)).containsExactly(1, 1);

        programs.release();
        assertThat(programs.tryReserve(2)).isTrue();
        programs.write(0, new byte[] {2, 2}, 2);
        assertThatThrownBy(() -> first.read(0, 2)).hasMessage("its job has ended");
    }
}
