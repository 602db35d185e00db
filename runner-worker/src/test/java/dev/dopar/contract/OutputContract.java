package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.dopar.LogEntry;
import dev.dopar.LogOrder;
import dev.dopar.Task;
import dev.dopar.support.Console;
import java.io.IOException;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.Marker;
import org.slf4j.MarkerFactory;
import org.slf4j.event.Level;

abstract class OutputContract extends Contract {
    private static final Logger LOG = LoggerFactory.getLogger("contract.loud");
    private static final Logger QUIET = LoggerFactory.getLogger("contract.quiet");

    OutputContract(Backends backend) {
        super(backend);
    }

    @Test
    void aThousandTasksPrintInOrderBeforeTheEndingReturns() {
        Console console = Console.during(() -> cluster.foreach(upTo(1000), i -> {
                    System.out.println(i);
                    return i;
                })
                .toList());
        assertThat(console.out().lines().map(Integer::valueOf)).containsExactlyElementsOf(upTo(1000));
    }

    private static int chatter(int i) {
        System.out.print("task ");
        System.out.print(i);
        System.out.print(" \u00e9\u4e16\n");
        System.err.printf("err %d%n", i);
        LOG.info("logged {}", i);
        System.out.write(new byte[] {'r', (byte) 0xff}, 0, 2);
        return i;
    }

    @Test
    void eachStreamGetsThePlainLoopsBytes() {
        MDC.put("request", "r1");
        try {
            Console plain = Console.during(() -> upTo(200).forEach(i -> System.out.println(chatter(i))));
            Console parallel = Console.during(() ->
                    cluster.foreach(upTo(200), OutputContract::chatter).stream().forEach(i -> System.out.println(i)));
            assertThat(parallel).isEqualTo(plain);
            assertThat(plain.err())
                    .contains("err 199\n[" + Thread.currentThread().getName() + "] r1 INFO contract.loud logged 199");
        } finally {
            MDC.clear();
        }
    }

    @Test
    void theSinkSeesEntriesInTheOrderWrittenAndNothingIsPrinted() {
        Console console = Console.during(() -> cluster.foreach(upTo(2), OutputContract::chatter)
                .onLog(entries::add)
                .toList());
        assertThat(console).isEqualTo(new Console("", ""));
        assertThat(entries.stream()
                        .map(entry -> entry.task() + " " + entry.source() + " "
                                + entry.message().charAt(0)))
                .containsExactly(
                        "0 STDOUT t",
                        "0 STDERR e",
                        "0 LOGGER l",
                        "0 STDOUT r",
                        "1 STDOUT t",
                        "1 STDERR e",
                        "1 LOGGER l",
                        "1 STDOUT r");
        assertThat(entries.get(4).message()).isEqualTo("task 1 \u00e9\u4e16");
    }

    @Test
    void theProgramsLevelsDecideWhatIsRecorded() {
        Task<Integer, Boolean> task = i -> {
            LOG.debug("loud");
            QUIET.debug("quiet");
            return QUIET.isDebugEnabled();
        };
        assertThat(once(task)).isFalse();
        backend.setDebug(LOG.getName(), true);
        try {
            assertThat(once(task)).isFalse();
        } finally {
            backend.setDebug(LOG.getName(), false);
        }
        once(task);
        assertThat(messages()).containsExactly("loud");
    }

    @Test
    void anEntryKeepsItsMdcMarkerAndThrowable() {
        Instant before = Instant.now();
        once(i -> {
            try (MDC.MDCCloseable unused = MDC.putCloseable("file", "a.csv")) {
                LOG.warn(MarkerFactory.getMarker("AUDIT"), "bad {}", "row", new IOException("disk"));
            }
            return 0;
        });
        LogEntry entry = entries.get(0);
        assertThat(entry.message()).isEqualTo("bad row");
        assertThat(entry.level()).isEqualTo(Level.WARN);
        assertThat(entry.mdc()).containsExactly(entry("file", "a.csv"));
        assertThat(entry.markers()).extracting(Marker::getName).containsExactly("AUDIT");
        assertThat(entry.throwable()).isInstanceOf(IOException.class).hasMessage("disk");
        assertThat(entry.time()).isBetween(before, Instant.now());
    }

    @Test
    void theJdksLoggingApisAreCaptured() {
        once(i -> {
            java.util.logging.Logger.getLogger("contract.jul").log(java.util.logging.Level.WARNING, "jul {0}", 7);
            java.util.logging.Logger.getLogger("contract.jul").fine("off");
            System.getLogger("contract.system").log(System.Logger.Level.ERROR, "system");
            return 0;
        });
        assertThat(entries.stream().map(entry -> entry.level() + " " + entry.logger() + " " + entry.message()))
                .containsExactly("WARN contract.jul jul 7", "ERROR contract.system system");
    }

    static final class Unprintable {
        @Override
        public String toString() {
            throw new IllegalStateException("no");
        }
    }

    @Test
    void anyArgumentCanBeLogged() {
        assertThat((int) once(i -> {
                    LOG.info("on {}", new Thread("helper"));
                    LOG.info("of {}", new Unprintable());
                    return 1;
                }))
                .isEqualTo(1);
        assertThat(messages())
                .anyMatch(text -> text.matches("on Thread\\[.*helper.*"))
                .contains("of [FAILED toString()]");
    }

    @Test
    void liveOrderPrintsWholeLinesTaggedWithTheTask() {
        Console console = Console.during(() -> cluster.foreach(upTo(20), i -> {
                    System.out.print("a");
                    System.err.println("between");
                    System.out.print(i + "\nunfinished");
                    return i;
                })
                .logs(LogOrder.LIVE)
                .toList());
        assertThat(console.out().lines())
                .containsExactlyInAnyOrderElementsOf(upTo(20).stream()
                        .flatMap(i -> Stream.of("[task " + i + "] a" + i, "[task " + i + "] unfinished"))
                        .toList());
    }

    @Test
    void aFailedJobPrintsWhatThePlainLoopWould() {
        Console console = Console.during(() -> failureOf(() -> cluster.foreach(upTo(50), i -> {
                    System.out.print(i + " ");
                    return 1 / (i - 5);
                })
                .chunkSize(50)
                .toList()));
        assertThat(console.out()).isEqualTo("0 1 2 3 4 5 ");
    }

    @Test
    void aCallsOutputIsOutBeforeItsFutureCompletes() {
        assertThat(Console.during(() -> cluster.submit(() -> chatter(3)).join()))
                .extracting(Console::out)
                .asString()
                .startsWith("task 3");
    }
}
