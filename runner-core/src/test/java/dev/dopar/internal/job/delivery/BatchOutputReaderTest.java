package dev.dopar.internal.job.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BatchOutputReaderTest {
    /** The task at offset 1 wrote two bytes, and the one at offset 200 wrote one. */
    private final BatchOutputReader reader =
            new BatchOutputReader(HexFormat.of().parseHex("01020a0b" + "c801010c"));

    @Test
    void anEmptySectionHasNoWriters() {
        assertThat(new BatchOutputReader(new byte[0]).nextOffset()).isEqualTo(-1);
    }

    @Test
    void itStepsFromOneWriterToTheNext() {
        assertThat(reader.nextOffset()).isEqualTo(1);
        assertThat(reader.take()).containsExactly(10, 11);
        assertThat(reader.nextOffset()).isEqualTo(200);
        assertThat(reader.take()).containsExactly(12);
        assertThat(reader.nextOffset()).isEqualTo(-1);
    }

    @Test
    void aTaskThatWroteNothingGetsNoneOfItsNeighboursRecords() {
        assertThat(IntStream.of(0, 1, 2, 200, 201).map(offset -> reader.takeAt(offset).length))
                .containsExactly(0, 2, 0, 1, 0);
    }
}
