package dev.dopar.internal.util;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads facts about processes and memory from Linux's {@code /proc} and {@code /sys}. No other class reads those. On
 * another system, or for a process that has gone, each method gives the answer that means "unknown".
 */
public final class ProcFs {
    /** The {@link #stateOf state} of a process that cannot be seen. */
    public static final char UNKNOWN = '?';

    public static final char SLEEPING = 'S';

    /** The state of a process that has exited, but that its parent has not yet waited for. */
    public static final char ZOMBIE = 'Z';

    private static final long KIBIBYTE = 1024;

    private ProcFs() {}

    /** Returns whether this system shows processes and their environments. */
    public static boolean isAvailable() {
        return new File("/proc/self/environ").exists();
    }

    public static List<Long> processIds() {
        String[] names = new File("/proc").list();
        List<Long> ids = new ArrayList<>();
        for (String name : names == null ? new String[0] : names) {
            if (Character.isDigit(name.charAt(0))) {
                ids.add(Long.parseLong(name));
            }
        }
        return ids;
    }

    /** Returns the children that a process's main thread has started. */
    public static List<Long> childrenOf(long pid) {
        List<Long> ids = new ArrayList<>();
        for (String id : read("/proc/" + pid + "/task/" + pid + "/children").split(" ", -1)) {
            if (!id.isEmpty()) {
                ids.add(Long.parseLong(id));
            }
        }
        return ids;
    }

    /** Returns the letter that {@code ps} shows for a process. */
    public static char stateOf(long pid) {
        // The state follows the program's name, which is in brackets and may itself hold any character.
        String stat = read("/proc/" + pid + "/stat");
        int state = stat.lastIndexOf(") ") + 2;
        return state < 2 || state >= stat.length() ? UNKNOWN : stat.charAt(state);
    }

    /** Returns the memory that a process has in RAM, in bytes, or -1 if that is unknown. */
    public static long residentBytesOf(long pid) {
        return bytesAfter("VmRSS:", read("/proc/" + pid + "/status"));
    }

    /** Returns a process's program and arguments, or an empty list. */
    public static List<String> commandLineOf(long pid) {
        return words(read("/proc/" + pid + "/cmdline"));
    }

    public static List<String> ownCommandLine() {
        return words(read("/proc/self/cmdline"));
    }

    /** Returns whether a process was started with this value, in ASCII, in an environment variable. */
    public static boolean hasVariable(long pid, String name, String value) {
        return ("\0" + read("/proc/" + pid + "/environ", ISO_8859_1)).contains("\0" + name + "=" + value + "\0");
    }

    /** Returns whether it is known that an address lies outside all of this process's memory. */
    public static boolean isUnmapped(long address) {
        String regions = read("/proc/self/maps", ISO_8859_1);
        return !regions.isEmpty()
                && regions.lines()
                        .map(line -> line.split("[- ]", 3))
                        .noneMatch(range -> Long.parseUnsignedLong(range[0], 16) <= address
                                && address < Long.parseUnsignedLong(range[1], 16));
    }

    /** Returns the file or device behind one of this process's file descriptors, or null if that is unknown. */
    public static @Nullable String targetOfDescriptor(int descriptor) {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
        } catch (IOException | RuntimeException e) {
            return null;
        }
    }

    /** Returns the user who runs this process, or null if that is unknown. It works for a user who has no name. */
    public static @Nullable UserPrincipal currentUser() throws IOException {
        Path self = Path.of("/proc/self");
        return Files.exists(self) ? Files.getOwner(self) : null;
    }

    /** Returns the machine's memory in bytes, or this process's cgroup limit if that is less, or -1 if unknown. */
    public static long totalMemory() {
        long total = bytesAfter("MemTotal:", read("/proc/meminfo"));
        for (String line : read("/proc/self/cgroup").split("\n", -1)) {
            String[] fields = line.split(":", 3);
            boolean isV1 = fields.length == 3 && fields[1].equals("memory");
            boolean isV2 = fields.length == 3 && fields[1].isEmpty();
            for (File group = isV1 || isV2 ? new File(fields[2]) : null; group != null; group = group.getParentFile()) {
                String file = isV1 ? "/memory" + group + "/memory.limit_in_bytes" : group + "/memory.max";
                String limit = read("/sys/fs/cgroup" + file).strip();
                total = limit.isEmpty() || limit.equals("max") ? total : Math.min(total, Long.parseLong(limit));
            }
        }
        return total;
    }

    /** Returns whether the kernel gives transparent huge pages only to a process that asks for them. */
    public static boolean hasHugePagesOnRequest() {
        return read("/sys/kernel/mm/transparent_hugepage/enabled").contains("[madvise]");
    }

    /** Reads a line such as {@code VmRSS: 1234 kB}. */
    private static long bytesAfter(String label, String text) {
        int start = text.indexOf(label);
        int end = start < 0 ? -1 : text.indexOf(" kB", start);
        return end < 0
                ? -1
                : KIBIBYTE
                        * Long.parseLong(
                                text.substring(start + label.length(), end).strip());
    }

    /** Splits a command line. Each word ends with a NUL, unless the process has rewritten its command line. */
    private static List<String> words(String text) {
        String joined = text.endsWith("\0") ? text.substring(0, text.length() - 1) : text;
        return text.isEmpty() ? List.of() : List.of(joined.split("\0", -1));
    }

    private static String read(String path) {
        return read(path, UTF_8);
    }

    /** Reads a file, or returns "". It avoids NIO, which is slow to start and whose channels close on an interrupt. */
    private static String read(String path, Charset charset) {
        try (InputStream in = new FileInputStream(path)) {
            return new String(in.readAllBytes(), charset);
        } catch (IOException e) {
            return "";
        }
    }
}
