package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class MessageCodecTest {
    static List<Message> samples() {
        return MessageSamples.all();
    }

    static List<Message> samplesWithFlagsOff() {
        return MessageSamples.all(false);
    }

    @Test
    void everyMessageHasASample() {
        assertThat(samples().stream().<Class<?>>map(Object::getClass))
                .containsExactlyInAnyOrderElementsOf(leavesOf(Message.class).toList());
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("samples")
    void aSampleWouldShowALostOrSwappedField(Message sample) {
        Collection<Object> values = MessageSamples.contentOf(sample).values();
        assertThat(values)
                .as(sample.getClass().getName())
                .doesNotContainNull()
                .doesNotContain(0, 0L, false, "", List.of(), Set.of(), Map.of());
        assertThat(values).filteredOn(value -> !(value instanceof Boolean)).doesNotHaveDuplicates();
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource({"samples", "samplesWithFlagsOff"})
    void aMessageArrivesWithEveryField(Message sample) {
        assertArrives(sample);
    }

    @Test
    void messagesInOneArrayAreReadInTurn() {
        Output out = new Output(64, -1);
        samples().forEach(sample -> MessageBytes.write(out, sample));
        Input in = new Input(out.toBytes());
        for (Message sample : samples()) {
            assertThat(MessageSamples.contentOf(MessageBytes.read(in, MessageSamples.BLOBS)))
                    .isEqualTo(MessageSamples.contentOf(sample));
        }
        assertThat(in.end()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            longs = {Long.MIN_VALUE, Integer.MIN_VALUE - 1L, -1, 0, 63, 64, Integer.MAX_VALUE + 1L, Long.MAX_VALUE})
    void anyNumberArrives(long number) {
        assertArrives(new JobEvent.Joined(number, Integer.MIN_VALUE, Integer.MAX_VALUE, ~number));
    }

    @ParameterizedTest(name = "{index}")
    @ValueSource(strings = {"", "a", "two\nlines", "\0", "bl\u00e5b\u00e6r", "\ud83d\ude00", "half \ud83d"})
    void anyTextArrives(String text) {
        assertArrives(new JobEvent.Warned(1, text, text.repeat(1000)));
    }

    @ParameterizedTest
    @EnumSource
    void everyKindOfFailureArrives(TaskFailure.Kind kind) {
        assertArrives(new JobEvent.Failed(1, 2, 3, 4, 5, 6, 7, new TaskFailure(kind, "", "", Message.NO_BODY)));
    }

    @ParameterizedTest
    @EnumSource
    void everyTopicArrives(Reply.Topic topic) {
        assertArrives(new Reply.Ask(8, topic, 9, "name"));
    }

    @Test
    void aBodyIsNeitherInTheHeaderNorCopied() {
        byte[] body = new byte[10_000];
        Output out = new Output(64, -1);
        MessageCodec.write(
                out,
                new Command.RunSlice(
                        1, 2, 3, 4, 5, false, MessageSamples.chunk(true).withInputs(body)));
        assertThat(out.position()).isLessThan(200);
        assertThat(MessageCodec.read(new Input(out.toBytes()), body, MessageSamples.BLOBS)
                        .body())
                .isSameAs(body);
    }

    @Test
    void anUnknownTypeIsRefused() {
        Output out = new Output(64, -1);
        new HeaderFields().add(1000L).write(out);
        assertThatThrownBy(() -> MessageCodec.read(new Input(out.toBytes()), Message.NO_BODY, Map.of()))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("Unknown message type 1000");
    }

    private static void assertArrives(Message message) {
        assertThat(MessageSamples.contentOf(MessageSamples.copyOf(message)))
                .isEqualTo(MessageSamples.contentOf(message));
    }

    private static Stream<Class<?>> leavesOf(Class<?> type) {
        return type.isSealed()
                ? Stream.of(type.getPermittedSubclasses()).flatMap(MessageCodecTest::leavesOf)
                : Stream.of(type);
    }
}
