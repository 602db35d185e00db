package dev.dopar.internal.job.delivery;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.logging.LineAssembler;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.logging.TaskOutputLine;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Keeps the last output records of one task, for an outcome, a checkpoint or an error message. */
public final class OutputTail {
    /** An outcome keeps its task's last entries, up to these limits. */
    static final int KEPT_ENTRIES = 10_000;

    static final int KEPT_CHARACTERS = 2_000_000;

    /** Enough bytes for those entries and characters, including each record's header. */
    public static final int KEPT_BYTES = 4_000_000;

    /** Enough bytes for the lines that an error message quotes. */
    static final int QUOTED_BYTES = 16_000;

    private record Block(byte[] records, int attempt, int worker) {}

    private final Deque<Block> blocks = new ArrayDeque<>(2);
    private final int limit;
    private long bytes;

    public OutputTail(int limit) {
        this.limit = limit;
    }

    public void add(byte[] records, int attempt, int worker) {
        if (records.length > 0) {
            blocks.add(new Block(records, attempt, worker));
            bytes += records.length;
        }
        while (blocks.size() > 1 && bytes - blocks.getFirst().records().length >= limit) {
            bytes -= blocks.removeFirst().records().length;
        }
    }

    public byte[] records() {
        ByteBuffer all = ByteBuffer.allocate((int) bytes);
        blocks.forEach(block -> all.put(block.records()));
        return all.array();
    }

    public List<TaskOutputLine> lines(long index, ClassLoaderIds loaders) {
        Deque<TaskOutputLine> kept = new ArrayDeque<>();
        long[] characters = {0};
        Block[] current = {blocks.peekFirst()};
        LineAssembler lines = new LineAssembler(
                outputRecord -> {
                    kept.add(
                            TaskOutputLine.of(index, current[0].attempt(), current[0].worker(), outputRecord, loaders));
                    characters[0] += outputRecord.text().length();
                    while (kept.size() > KEPT_ENTRIES || (characters[0] > KEPT_CHARACTERS && kept.size() > 1)) {
                        characters[0] -= kept.removeFirst().logged().text().length();
                    }
                },
                true);
        for (Block block : blocks) {
            if (block.attempt() != current[0].attempt()) {
                lines.flush();
            }
            current[0] = block;
            for (Input in = new Input(block.records()); !in.end(); ) {
                lines.accept(OutputRecordCodec.read(in));
            }
        }
        lines.flush();
        return List.copyOf(kept);
    }
}
