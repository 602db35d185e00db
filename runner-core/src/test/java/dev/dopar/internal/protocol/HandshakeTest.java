package dev.dopar.internal.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HandshakeTest {
    @ParameterizedTest
    @CsvSource({"true, 0", "false, 1", "true, 1024", "false, 2147483647"})
    void itSaysWhichConnectionOfWhichWorkerThisIs(boolean control, int worker) {
        ByteBuffer bytes = new Handshake(control, worker).encode();
        assertThat(bytes.remaining()).isEqualTo(Handshake.BYTES);
        assertThat(Handshake.decode(bytes)).isEqualTo(new Handshake(control, worker));
    }

    @Test
    void itBeginsWithTheVersionAndTheName() {
        ByteBuffer bytes = new Handshake(true, 3).encode();
        assertThat(bytes.get()).isEqualTo(Handshake.VERSION);
        assertThat(UTF_8.decode(bytes.limit(9)).toString()).isEqualTo("dopar-io");
    }

    @Test
    void itIsReadFromABufferThatASocketHasJustFilled() {
        ByteBuffer filled = ByteBuffer.allocate(Handshake.BYTES).put(new Handshake(true, 3).encode());
        assertThat(Handshake.decode(filled)).isEqualTo(new Handshake(true, 3));
    }

    @ParameterizedTest
    @ValueSource(ints = {-1, 1})
    void anotherVersionIsRefused(int step) {
        assertThat(Handshake.decode(new Handshake(true, 3).encode().put(0, (byte) (Handshake.VERSION + step))))
                .isNull();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void anotherNameIsRefused(int at) {
        assertThat(Handshake.decode(new Handshake(true, 3).encode().put(at, (byte) 'X')))
                .isNull();
    }
}
