package dev.dopar.internal.launch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;

/** Shares the machine's memory, or its container's, among workers. */
public final class Memory {
    private static final long MEBIBYTE = 1 << 20;
    private static final long SMALLEST_HEAP = 64 * MEBIBYTE;

    /** What a JVM takes beside its heap. */
    private static final long OVERHEAD = 64 * MEBIBYTE;

    private Memory() {}

    /** One for each processor, unless memory is too short for that many. */
    public static int defaultWorkers() {
        long affordable = budget(total(), Runtime.getRuntime().maxMemory()) / (SMALLEST_HEAP + OVERHEAD);
        return (int) Math.max(1, Math.min(Runtime.getRuntime().availableProcessors(), affordable));
    }

    static long heapPerWorker(int workers) {
        return heapPerWorker(total(), Runtime.getRuntime().maxMemory(), workers);
    }

    static long heapPerWorker(long total, long coordinatorHeap, int workers) {
        return Math.max(SMALLEST_HEAP, budget(total, coordinatorHeap) / workers - OVERHEAD) / MEBIBYTE * MEBIBYTE;
    }

    /** A fifth is left to the system, and up to half to the coordinator. */
    private static long budget(long total, long coordinatorHeap) {
        return total / 5 * 4 - Math.min(coordinatorHeap, total / 2);
    }

    /** The management API knows this too, but takes 50 ms to start. */
    private static long total() {
        String memoryInfo = read("/proc/meminfo");
        if (!memoryInfo.startsWith("MemTotal:")) {
            return fromManagement();
        }
        long total = 1024
                * Long.parseLong(memoryInfo
                        .substring("MemTotal:".length(), memoryInfo.indexOf(" kB"))
                        .strip());
        for (String line : read("/proc/self/cgroup").split("\n", -1)) {
            String[] fields = line.split(":", 3);
            boolean isV1 = fields.length == 3 && fields[1].equals("memory");
            boolean isV2 = fields.length == 3 && fields[1].isEmpty();
            for (File group = isV1 || isV2 ? new File(fields[2]) : null; group != null; group = group.getParentFile()) {
                String limit = read(isV1
                                ? "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes"
                                : "/sys/fs/cgroup" + group + "/memory.max")
                        .strip();
                total = limit.isEmpty() || limit.equals("max") ? total : Math.min(total, Long.parseLong(limit));
            }
        }
        return total;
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

    private static String read(String path) {
        try (InputStream in = new FileInputStream(path)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            return "";
        }
    }
}
