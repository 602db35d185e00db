package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OutputReplayTest {
    private static final String NAME = "probe.replay";

    @AutoClose
    private final LogbackProbe probe = new LogbackProbe(NAME);

    @AutoClose
    private final StandardStreams streams = new StandardStreams();

    private final ClassLoaderIds loaders = new ClassLoaderRegistry();

    @Test
    void eachStreamGetsItsOwnWritesByteForByte() {
        byte[] records = Records.encode(
                OutputRecord.text(Via.STDOUT, "a"),
                OutputRecord.bytes(Via.STDERR, new byte[] {-1, 0}),
                OutputRecord.bytes(Via.STDOUT, new byte[] {-2}),
                OutputRecord.text(Via.STDERR, "b"));

        OutputReplay.printAll(records, loaders);

        assertThat(streams.out.toByteArray()).containsExactly('a', -2);
        assertThat(streams.err.toByteArray()).containsExactly(-1, 0, 'b');
    }

    @Test
    void anEntryReachesItsLoggerWithItsThrowable() {
        Details details = Details.of(Map.of(), new IOException("no disk"), null, loaders);

        OutputReplay.printAll(Records.encode(Records.call(Via.SLF4J, NAME, 40, "failed", details)), loaders);

        assertThat(probe.lines()).containsExactly("ERROR failed");
        assertThat(probe.events().get(0).getThrowableProxy().getClassName()).isEqualTo("java.io.IOException");
        assertThat(probe.events().get(0).getThrowableProxy().getMessage()).isEqualTo("no disk");
    }

    @Test
    void aLiveLineNamesItsTaskIfItHasOne() {
        OutputReplay.printTagged(line(7, OutputRecord.text(Via.STDOUT, "own")));
        OutputReplay.printTagged(line(TaskOutputLine.NO_TASK, OutputRecord.text(Via.STDOUT, "stray")));
        OutputReplay.printTagged(line(0, Records.call(Via.SLF4J, NAME, 20, "entry", Details.NONE)));

        assertThat(streams.outText()).isEqualTo("[task 7] own\nstray\n");
        assertThat(probe.lines()).containsExactly("INFO [task 0] entry");
    }

    private TaskOutputLine line(long task, OutputRecord logged) {
        return TaskOutputLine.of(task, 1, 0, logged, loaders);
    }
}
