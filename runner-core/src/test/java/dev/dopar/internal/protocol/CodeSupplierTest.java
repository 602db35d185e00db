package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.esotericsoftware.kryo.io.Input;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CodeSupplierTest {
    private final List<String> calls = new ArrayList<>();
    private CodeSupplier.ClassFile file;
    private List<CodeSupplier.Resource> resources = List.of();

    private final CodeSupplier supplier = new CodeSupplier() {
        @Override
        public ClassFile findClass(int loader, String name) {
            calls.add("class " + loader + " " + name);
            return file;
        }

        @Override
        public List<Resource> findResources(int loader, String name, boolean all) {
            calls.add((all ? "all " : "first ") + loader + " " + name);
            return resources;
        }

        @Override
        public int setting(String key) {
            calls.add("setting " + key);
            return -300;
        }

        @Override
        public void initialize(int loader, String name) {
            calls.add("initialize " + loader + " " + name);
        }
    };

    @ParameterizedTest
    @CsvSource({
        "CLASS, class 7 x",
        "RESOURCE, first 7 x",
        "RESOURCES, all 7 x",
        "LEVEL, setting x",
        "INITIALIZE, initialize 7 x"
    })
    void aQuestionIsPutOnceAndAnsweredUnderItsNumber(Reply.Topic topic, String call) {
        assertThat(ask(topic).request()).isEqualTo(42);
        assertThat(calls).containsExactly(call);
    }

    @Test
    void aClassArrivesWithItsOrigin() {
        file = new CodeSupplier.ClassFile(
                3, true, "file:a.jar", Arrays.asList("a", null, "c", "d", "e", "f"), new byte[] {1, 2}, new byte[] {3});
        assertThat(MessageSamples.fieldsOf(
                        CodeSupplier.ClassFile.decode(ask(Reply.Topic.CLASS).body())))
                .isEqualTo(MessageSamples.fieldsOf(file));
    }

    @Test
    void aClassOfAnotherLoaderArrivesAsThatLoadersNumber() {
        file = CodeSupplier.ClassFile.definedBy(5);
        CodeSupplier.ClassFile copy =
                CodeSupplier.ClassFile.decode(ask(Reply.Topic.CLASS).body());
        assertThat(copy.loader()).isEqualTo(5);
        assertThat(copy.bytes()).isEmpty();
    }

    @Test
    void whatIsMissingArrivesAsNothing() {
        assertThat(CodeSupplier.ClassFile.decode(ask(Reply.Topic.CLASS).body())).isNull();
        assertThat(CodeSupplier.Resource.decode(ask(Reply.Topic.RESOURCES).body()))
                .isEmpty();
    }

    @Test
    void resourcesArriveInOrder() {
        resources = List.of(
                new CodeSupplier.Resource("file:b", Message.NO_BODY), new CodeSupplier.Resource("", new byte[] {9}));
        assertThat(CodeSupplier.Resource.decode(ask(Reply.Topic.RESOURCES).body()))
                .extracting(CodeSupplier.Resource::url, CodeSupplier.Resource::content)
                .containsExactly(tuple("file:b", new byte[0]), tuple("", new byte[] {9}));
    }

    @Test
    void aLevelArrivesWithItsSign() {
        assertThat(new Input(ask(Reply.Topic.LEVEL).body()).readInt()).isEqualTo(-300);
    }

    private Command.Answer ask(Reply.Topic topic) {
        return supplier.answer(new Reply.Ask(42, topic, 7, "x"));
    }
}
