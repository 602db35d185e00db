package dev.dopar.internal.logging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Pair;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.Marker;
import org.slf4j.helpers.BasicMarkerFactory;

/** Checkpoints hold these bytes, so the ones written out here must never change. */
class OutputRecordCodecTest {
    private static final long TIME = 0x0102030405060708L;

    /** The time with its lowest byte first, then "main". Kryo sets the top bit of a short ASCII string's last byte. */
    private static final String HEADING = " 0807060504030201 6d6169ee ";

    private static final StackTraceElement CALLER = new StackTraceElement("C", "m", "C.java", 12);

    static Stream<Arguments> plainRecords() {
        return Stream.of(
                arguments(record(Via.STDOUT, "", 0, "hi\n", Details.NONE), "00" + HEADING + "68698a"),
                arguments(record(Via.STDERR, "", 0, "\u00e9", Details.NONE), "01" + HEADING + "82c3a9"),
                arguments(
                        new OutputRecord(Via.STDERR, TIME, "main", "", 0, "", new byte[] {-1, 0}, Details.NONE),
                        "11" + HEADING + "02 ff00"),
                arguments(record(Via.SLF4J, "a.B", 30, "ok", Details.NONE), "02" + HEADING + "612ec2 3c 6feb"),
                arguments(record(Via.JUL, "", 800, "", Details.NONE), "03" + HEADING + "81 c00c 81"),
                arguments(record(Via.LOG4J2, "a.B", -300, "ok", Details.NONE), "04" + HEADING + "612ec2 d704 6feb"),
                arguments(
                        record(Via.LOG4J1, "a.B", 20_000, "ok", Details.NONE), "05" + HEADING + "612ec2 c0b802 6feb"));
    }

    @ParameterizedTest
    @MethodSource("plainRecords")
    void aRecordHasTheBytesThatCheckpointsStore(OutputRecord logged, String hex) {
        assertThat(Records.encode(logged)).isEqualTo(bytes(hex));
        assertThat(read(bytes(hex))).usingRecursiveComparison().isEqualTo(logged);
    }

    @Test
    void detailsHaveTheBytesThatCheckpointsStore() {
        Marker marker = marker("M");
        marker.add(marker("N"));
        List<Pair> pairs = List.of(
                new Pair("i", 7),
                new Pair("j", 8L),
                new Pair("d", 0.5),
                new Pair("z", true),
                new Pair("s", "9"),
                new Pair("n", null));
        Details details =
                new Details(Map.of("k", "v"), List.of(marker), pairs, new byte[] {1, 2}, CALLER, List.of("n"), "INFO");
        byte[] golden = bytes("62" + HEADING + "612ec2 28 6feb"
                + " 01 826b 8276"
                + " 01 824d 01 824e 00"
                + " 06 8269 49 8237 826a 4a 8238 8264 44 302eb5 827a 5a 747275e5 8273 53 8239 826e 53 80"
                + " 02 0102"
                + " 4320ed 432e6a6176e1 18"
                + " 494e46cf 01 826e");

        assertThat(Records.encode(record(Via.SLF4J, "a.B", 20, "ok", details))).isEqualTo(golden);
        Details read = read(golden).details();
        assertThat(read.mdc()).isEqualTo(Map.of("k", "v"));
        assertThat(read.markers()).singleElement().hasToString("M [ N ]");
        assertThat(read.pairs()).isEqualTo(pairs);
        assertThat(read.thrown()).containsExactly(1, 2);
        assertThat(read.caller()).isEqualTo(CALLER);
        assertThat(read.nested()).containsExactly("n");
        assertThat(read.levelName()).isEqualTo("INFO");
    }

    @Test
    void detailsFromBeforeFilesAndLinesWereStoredCanStillBeRead() {
        Details read = read(bytes("22" + HEADING + "612ec2 28 6feb 01 826b 8276 00 00 00 4320ed"))
                .details();

        assertThat(read.mdc()).isEqualTo(Map.of("k", "v"));
        assertThat(read.caller()).isEqualTo(new StackTraceElement("C", "m", null, -1));
        assertThat(read.nested()).isEmpty();
        assertThat(read.levelName()).isEmpty();
    }

    @Test
    void aNullInTheMdcAndAMissingCallerSurvive() {
        Details details = Details.of(Collections.singletonMap("k", null), null, null, new ClassLoaderRegistry());

        Details read = copy(details);

        assertThat(read.mdc()).containsExactly(entry("k", null));
        assertThat(read.caller()).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "<init>", "a name with spaces"})
    void anyMethodNameSurvives(String method) {
        StackTraceElement caller = new StackTraceElement("a.B$1", method, null, -2);

        assertThat(copy(Details.of(Map.of(), null, caller, new ClassLoaderRegistry()))
                        .caller())
                .isEqualTo(caller);
    }

    @ParameterizedTest
    @CsvSource({"8, 8", "9, 8"})
    void markersKeepEightLevelsOfReferences(int levels, int kept) {
        Marker top = marker("0");
        Marker last = top;
        for (int i = 1; i <= levels; i++) {
            Marker next = marker(Integer.toString(i));
            last.add(next);
            last = next;
        }

        Marker read =
                copy(Details.NONE.marked(List.of(top), List.of())).markers().get(0);

        assertThat(read.contains(Integer.toString(kept))).isTrue();
        assertThat(read.contains(Integer.toString(kept + 1))).isFalse();
    }

    @Test
    void recordsOfAnyTextCanBeReadOneAfterAnother() {
        Random random = new Random(1);
        OutputRecord[] records = new OutputRecord[200];
        for (int i = 0; i < records.length; i++) {
            StringBuilder text = new StringBuilder();
            random.ints(i, 0, i % 2 == 0 ? 128 : 65_536).forEach(c -> text.append((char) c));
            records[i] = record(Via.STDOUT, "", 0, text.toString(), Details.NONE);
        }

        Input in = new Input(Records.encode(records));

        for (OutputRecord logged : records) {
            assertThat(OutputRecordCodec.read(in)).isEqualTo(logged);
        }
        assertThat(in.end()).isTrue();
    }

    @Test
    void aRecordThatIsCutOffIsNeverTakenForAWholeOne() {
        byte[] whole = Records.encode(record(Via.SLF4J, "a.B", 20, "ok", Records.details()));

        for (int length = 0; length < whole.length; length++) {
            Input in = new Input(Arrays.copyOf(whole, length));
            assertThatThrownBy(() -> OutputRecordCodec.read(in)).isInstanceOf(KryoException.class);
        }
    }

    private static Details copy(Details details) {
        return read(Records.encode(record(Via.SLF4J, "a.B", 20, "ok", details))).details();
    }

    private static OutputRecord read(byte[] bytes) {
        Input in = new Input(bytes);
        OutputRecord logged = OutputRecordCodec.read(in);
        assertThat(in.position()).isEqualTo(bytes.length);
        return logged;
    }

    private static OutputRecord record(Via via, String logger, int level, String text, Details details) {
        return new OutputRecord(via, TIME, "main", logger, level, text, null, details);
    }

    private static Marker marker(String name) {
        return new BasicMarkerFactory().getDetachedMarker(name);
    }

    private static byte[] bytes(String hex) {
        return HexFormat.of().parseHex(hex.replace(" ", ""));
    }
}
