package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.REFUSED;
import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.sun.jna.Memory;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** Objects that hold a native pointer, and the same libraries used in ways that are safe. */
final class Natives {
    private Natives() {}

    @Case(value = REFUSED, naming = "compressor")
    static final class CapturedZstdContext {
        static void run() throws Exception {
            try (ZstdCompressCtx compressor = new ZstdCompressCtx().setLevel(3)) {
                printEach(List.of(10, 1000), size -> Zstd.decompress(compressor.compress(new byte[size]), size).length);
            }
        }
    }

    @Case(SAME)
    static final class ZstdContextInEachTask {
        static void run() throws Exception {
            printEach(List.of(10, 1000), size -> {
                try (ZstdCompressCtx compressor = new ZstdCompressCtx().setLevel(3)) {
                    return Zstd.decompress(compressor.compress(new byte[size]), size).length;
                }
            });
        }
    }

    @Case(value = REFUSED, naming = "samples")
    static final class CapturedJnaMemory {
        static void run() throws Exception {
            try (Memory samples = new Memory(12)) {
                samples.write(0, new int[] {4, 5, 6}, 0, 3);
                printEach(upTo(3), i -> samples.getInt(4L * i));
            }
        }
    }

    @Case(value = REFUSED, naming = "Memory")
    static final class JnaMemoryAsAResult {
        static void run() throws Exception {
            List<Memory> blocks = map(List.of(8, 16), size -> new Memory(size));
            blocks.forEach(block -> System.out.println(block.size()));
        }
    }

    @Case(value = REFUSED, naming = "doubler")
    static final class SqliteStatementInAField {
        record Calculator(PreparedStatement doubler) {
            int twice(int value) throws SQLException {
                doubler.setInt(1, value);
                try (ResultSet row = doubler.executeQuery()) {
                    row.next();
                    return row.getInt(1);
                }
            }
        }

        static void run() throws Exception {
            try (Connection database = DriverManager.getConnection("jdbc:sqlite::memory:")) {
                Calculator calculator = new Calculator(database.prepareStatement("select 2 * ?"));
                printEach(upTo(3), i -> calculator.twice(i));
            }
        }
    }

    @Case(SAME)
    static final class LongFieldsThatAreNoPointers {
        static final class Segment {
            long address = 0x7f00_0000_1000L;
            long handle = 42;
        }

        static void run() throws Exception {
            Segment segment = new Segment();
            printEach(upTo(2), i -> Long.toHexString(segment.address + i * segment.handle));
        }
    }
}
