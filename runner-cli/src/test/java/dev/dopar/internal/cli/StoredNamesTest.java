package dev.dopar.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.ArgCheck;
import dev.dopar.Key;
import dev.dopar.Progress;
import dev.dopar.Report;
import dev.dopar.internal.cli.batch.task.CommandTask;
import dev.dopar.internal.cli.batch.task.MethodTask;
import dev.dopar.internal.value.codec.StoredNames;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** This test is in the command's module, since only that one has every class that a checkpoint can name. */
class StoredNamesTest {
    /** Released checkpoints hold these names. Never change one. */
    private static final List<String> RELEASED = List.of(
            "codec.ShallowForm$Hole",
            "serial.Thrown$Described",
            "rowtask.CommandTask$Part",
            "rowtask.CommandTask$Streams",
            "rowtask.PathPart",
            "exec.SeededRandom",
            "job.Engine",
            "log.Logged",
            "log.Logged$Details",
            "log.Logged$Pair",
            "log.Logged$Via",
            "log.TaskLine",
            "loop.Ended",
            "pipeline.ProgressFigures",
            "pipeline.TaskEnd",
            "pipeline.TaskEnd$Attempt",
            "wire.Failure",
            "wire.Failure$Kind");

    static Stream<String> released() {
        return RELEASED.stream().map(name -> "dev.dopar.internal." + name);
    }

    @ParameterizedTest
    @MethodSource("released")
    void aStoredNameLeadsToAClassThatIsStoredUnderIt(String stored) throws ClassNotFoundException {
        Class<?> type = Class.forName(StoredNames.currentName(stored));
        assertThat(StoredNames.of(type)).isEqualTo(stored);

        Class<?> array = type.arrayType().arrayType();
        assertThat(StoredNames.of(array)).isEqualTo("[[L" + stored + ";");
        assertThat(StoredNames.currentName("[[L" + stored + ";")).isEqualTo(array.getName());
    }

    @Test
    void version1HasItsOwnNameForAHole() throws ClassNotFoundException {
        Class<?> hole = Class.forName(StoredNames.currentName("dev.dopar.internal.codec.ShallowForm$Hole"));
        assertThat(StoredNames.inVersion1(hole)).isEqualTo("dev.dopar.internal.serial.ShallowForm$Hole");
        assertThat(StoredNames.currentName(StoredNames.inVersion1(hole))).isEqualTo(hole.getName());
    }

    @Test
    void otherClassesKeepTheirNames() {
        for (Class<?> type : List.of(int.class, long[].class, String.class, String[].class, Key.class)) {
            assertThat(StoredNames.of(type)).isEqualTo(type.getName());
            assertThat(StoredNames.currentName(type.getName())).isEqualTo(type.getName());
        }
    }

    @Test
    void everyInternalClassInsideAValueOfTheApiOrABatchsTaskIsInTheTable() {
        Set<Class<?>> held = new HashSet<>();
        Stream.of(ArgCheck.class, Key.class, Progress.class, Report.class, CommandTask.class, MethodTask.class)
                .forEach(owner -> addFieldTypes(owner, held));
        assertThat(held.stream().map(StoredNames::of).filter(name -> name.contains(".internal.")))
                .hasSizeGreaterThan(10)
                .isSubsetOf(released().toList());
    }

    private static void addFieldTypes(Class<?> owner, Set<Class<?>> found) {
        for (Field field : owner.getDeclaredFields()) {
            if (!Modifier.isStatic(field.getModifiers())) {
                add(field.getGenericType(), found);
            }
        }
    }

    private static void add(Type type, Set<Class<?>> found) {
        if (type instanceof ParameterizedType generic) {
            add(generic.getRawType(), found);
            Stream.of(generic.getActualTypeArguments()).forEach(argument -> add(argument, found));
        } else if (type instanceof Class<?> plain && plain.getName().startsWith("dev.dopar.") && found.add(plain)) {
            addFieldTypes(plain, found);
        }
    }
}
