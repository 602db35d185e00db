package dev.dopar.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the same work costs with no framework: a bare socket, a parallel stream, the plain loop. */
final class FloorRuns {
    private FloorRuns() {}

    public static void main(String[] args) throws Exception {
        if (args.length > 1) {
            answer(Path.of(args[0]));
            return;
        }
        roundTrip(Path.of(args[0], "socket"));
        Work.map(
                "map.floor",
                inputs -> inputs.parallelStream().map(x -> Work.square(x)).toList());

        Work.report(
                "even.floor",
                Work.sumSeconds(
                        1,
                        1,
                        Work.CPU_TASKS,
                        () -> LongStream.range(0, Work.CPU_TASKS)
                                .parallel()
                                .map(i -> Work.burn(i, 1))
                                .sum()));
        Work.report(
                "uneven.floor",
                Work.sumSeconds(
                        0,
                        1,
                        Work.CPU_TASKS,
                        () -> LongStream.range(0, Work.CPU_TASKS)
                                .parallel()
                                .map(Work::burnUnevenly)
                                .sum()));
        Logger log = LoggerFactory.getLogger("bench");
        LogFile.time("logs.floor", Path.of(args[0]), () -> {
            long sum = 0;
            for (int i = 0; i < Work.LOG_LINES; i++) {
                log.info("line {}", i);
                sum += i;
            }
            return sum;
        });
    }

    private static void roundTrip(Path socket) throws Exception {
        try (ServerSocketChannel server =
                ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(socket))) {
            Process peer = Commands.dopar(false, FloorRuns.class, socket.toString(), "answer")
                    .inheritIO()
                    .start();
            try (SocketChannel channel = server.accept()) {
                ByteBuffer number = ByteBuffer.allocateDirect(Long.BYTES);
                Work.latency("latency.floor", input -> {
                    try {
                        channel.write(number.clear().putLong(0, input));
                        channel.read(number.clear());
                        return CompletableFuture.completedFuture(number.getLong(0));
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
            }
            Work.check(peer.waitFor(), 0);
        } finally {
            Files.deleteIfExists(socket);
        }
    }

    private static void answer(Path socket) throws IOException {
        try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            ByteBuffer number = ByteBuffer.allocateDirect(Long.BYTES);
            while (channel.read(number.clear()) > 0) {
                channel.write(number.clear().putLong(0, Work.square(number.getLong(0))));
            }
        }
    }
}
