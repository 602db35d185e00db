package dev.dopar.internal.protocol;

import dev.dopar.internal.value.graph.ThrowableSerializer;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/**
 * A small memory-mapped file in which a worker records what it is doing. It costs the worker one memory write per task
 * and it outlives a crash, so the program can tell exactly which task was running and what it last wrote.
 */
public final class StatusFile {
    /** The number of bytes available for the running task's unsent output records. */
    public static final int LOG_CAPACITY = 60 * 1024;

    public enum Phase {
        IDLE,
        /** Loading a job's closure, statics or exports. */
        PREPARING,
        RUNNING,
        /** Encoding merged results. */
        FOLDING
    }

    /** Why the worker ended, as far as the worker itself knew. */
    public enum Ending {
        UNKNOWN,
        SYSTEM_EXIT,
        OUT_OF_MEMORY
    }

    // Byte offsets. The task thread's fields come first, then the control thread's on a cache line of their own.
    private static final int PROGRAM = 0;
    private static final int SLICE = 8;
    private static final int INDEX = 16;
    private static final int PHASE = 24;
    private static final int ENDING = 28;
    private static final int TASKS_DONE = 32;
    private static final int LOG_SENT = 40;
    private static final int LOG_LENGTH = 48;
    private static final int ENDING_LENGTH = 52;
    private static final int WAIT_ID = 56;
    private static final int HEARTBEAT = 64;
    private static final int HEAP_USED = 72;
    private static final int HEAP_LIMIT = 80;
    private static final int STREAM_READ = 88;
    private static final int ENDING_STACK = 128;
    private static final int LOG = 16 * 1024;
    private static final int SIZE = LOG + LOG_CAPACITY;
    private static final Phase[] PHASES = Phase.values();

    private final ByteBuffer memory;

    private StatusFile(Path path, boolean create) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), create ? "rw" : "r")) {
            if (create) {
                // This allocates real blocks. A write to a mapping of a sparse file faults when the disk is full.
                file.write(new byte[SIZE]);
            }
            memory = file.getChannel()
                    .map(create ? FileChannel.MapMode.READ_WRITE : FileChannel.MapMode.READ_ONLY, 0, SIZE)
                    .order(ByteOrder.nativeOrder());
        }
    }

    public static StatusFile create(Path path) throws IOException {
        return new StatusFile(path, true);
    }

    public static StatusFile open(Path path) throws IOException {
        return new StatusFile(path, false);
    }

    public void begin(long program, long slice, long index) {
        memory.putLong(PROGRAM, program)
                .putLong(SLICE, slice)
                .putLong(INDEX, index)
                .putLong(WAIT_ID, 0);
    }

    public void index(long index) {
        memory.putLong(INDEX, index);
    }

    public long index() {
        return memory.getLong(INDEX);
    }

    public void phase(Phase phase) {
        VarHandle.releaseFence();
        memory.putInt(PHASE, phase.ordinal());
    }

    public Phase phase() {
        Phase phase = PHASES[memory.getInt(PHASE)];
        VarHandle.acquireFence();
        return phase;
    }

    /** Returns the id of the program that the slice belongs to. Several programs may share a worker. */
    public long program() {
        return memory.getLong(PROGRAM);
    }

    public long slice() {
        return memory.getLong(SLICE);
    }

    public void waitId(long id) {
        memory.putLong(WAIT_ID, id);
    }

    /** Returns a new id for each time that the task waits for the program to take output or answer, or else 0. */
    public long waitId() {
        return memory.getLong(WAIT_ID);
    }

    public void addTasksDone(long count) {
        memory.putLong(TASKS_DONE, tasksDone() + count);
    }

    public long tasksDone() {
        return memory.getLong(TASKS_DONE);
    }

    public void beat(long heapUsed, long heapLimit) {
        memory.putLong(HEARTBEAT, heartbeat() + 1).putLong(HEAP_USED, heapUsed).putLong(HEAP_LIMIT, heapLimit);
    }

    public long heartbeat() {
        return memory.getLong(HEARTBEAT);
    }

    public long heapUsed() {
        return memory.getLong(HEAP_USED);
    }

    public long heapLimit() {
        return memory.getLong(HEAP_LIMIT);
    }

    /** Appends the output records between {@code from} and {@code end}. The earlier ones are in the file already. */
    public void appendLog(byte[] records, int from, int end) {
        memory.put(LOG + from, records, from, end - from);
        VarHandle.releaseFence();
        memory.putInt(LOG_LENGTH, end);
    }

    /** Empties the log. {@code sent} is the total number of bytes of output that the running task has sent. */
    public void resetLog(long sent) {
        memory.putInt(LOG_LENGTH, 0);
        VarHandle.releaseFence();
        memory.putLong(LOG_SENT, sent);
    }

    /** Returns the running task's output records that never arrived, given how many of its bytes did. */
    public byte[] unsentLog(long received) {
        int length = memory.getInt(LOG_LENGTH);
        return received > memory.getLong(LOG_SENT) ? Message.NO_BODY : read(LOG, length);
    }

    /** Records how far the worker has forwarded its process's own stdout (0) or stderr (1). */
    public void streamRead(int stream, long position) {
        memory.putLong(STREAM_READ + stream * Long.BYTES, position);
    }

    public long streamRead(int stream) {
        return memory.getLong(STREAM_READ + stream * Long.BYTES);
    }

    public void ending(Ending ending) {
        memory.putInt(ENDING, ending.ordinal());
    }

    public Ending ending() {
        return Ending.values()[memory.getInt(ENDING)];
    }

    /** Stores the stack at the worker's end, as {@link ThrowableSerializer} encodes it, if it fits. */
    public void endingStack(byte[] stack) {
        if (stack.length <= LOG - ENDING_STACK) {
            memory.put(ENDING_STACK, stack).putInt(ENDING_LENGTH, stack.length);
        }
    }

    public byte[] endingStack() {
        return read(ENDING_STACK, memory.getInt(ENDING_LENGTH));
    }

    private byte[] read(int offset, int length) {
        byte[] bytes = new byte[length];
        memory.get(offset, bytes);
        return bytes;
    }
}
