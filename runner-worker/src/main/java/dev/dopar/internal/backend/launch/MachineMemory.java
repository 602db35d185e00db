package dev.dopar.internal.backend.launch;

import dev.dopar.internal.util.ProcFs;
import java.lang.management.ManagementFactory;
import java.util.List;

/** Divides the memory of the machine, or of its container, among workers. */
public final class MachineMemory {
    private static final long MEBIBYTE = 1 << 20;
    private static final long SMALLEST_HEAP = 64 * MEBIBYTE;

    /** The memory that a JVM takes besides its heap. */
    private static final long OVERHEAD = 64 * MEBIBYTE;

    private MachineMemory() {}

    /** Returns one worker for each processor, or fewer if memory is short. */
    public static int defaultWorkers() {
        long affordable = budget(total(), Runtime.getRuntime().maxMemory()) / (SMALLEST_HEAP + OVERHEAD);
        return (int) Math.max(1, Math.min(Runtime.getRuntime().availableProcessors(), affordable));
    }

    /** Returns the last heap limit among JVM options, in bytes, or 0 if they give none that can be parsed. */
    static long heapIn(List<String> options) {
        long heap = 0;
        for (String option : options) {
            String size = option.startsWith("-Xmx")
                    ? option.substring("-Xmx".length())
                    : option.startsWith("-XX:MaxHeapSize=") ? option.substring(option.indexOf('=') + 1) : "";
            if (!size.isEmpty() && size.matches("\\d{1,15}|\\d{1,12}[kK]|\\d{1,9}[mM]|\\d{1,6}[gGtT]")) {
                int unit = "kmgt".indexOf(Character.toLowerCase(size.charAt(size.length() - 1))) + 1;
                heap = Long.parseLong(size.substring(0, size.length() - Integer.signum(unit))) << (10 * unit);
            }
        }
        return heap;
    }

    static long heapPerWorker(int workers) {
        return heapPerWorker(total(), Runtime.getRuntime().maxMemory(), workers);
    }

    static long heapPerWorker(long total, long programHeap, int workers) {
        return Math.max(SMALLEST_HEAP, budget(total, programHeap) / workers - OVERHEAD) / MEBIBYTE * MEBIBYTE;
    }

    /** Returns the memory for all workers. A fifth is left to the system, and up to half to the program. */
    private static long budget(long total, long programHeap) {
        return total / 5 * 4 - Math.min(programHeap, total / 2);
    }

    /** Reads the total memory from /proc if it can, since the management API takes 50 ms to start. */
    private static long total() {
        long total = ProcFs.totalMemory();
        return total < 0 ? fromManagement() : total;
    }

    private static long fromManagement() {
        try {
            return ((com.sun.management.OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
                    .getTotalMemorySize();
        } catch (LinkageError | ClassCastException e) {
            // By default a JVM's heap is a quarter of memory.
            return 4 * Runtime.getRuntime().maxMemory();
        }
    }
}
