package dev.dopar.internal.cli.batch.task;

import dev.dopar.Task;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A batch's task. It takes a row's arguments, and returns output rows of alternating names and values. */
public interface RowTask extends Task<Object, Object[][]> {
    /** A column that the task reads, and the type that it wants it as. */
    record Need(String name, Type type) {
        public boolean isOptional() {
            return (type instanceof ParameterizedType generic && generic.getRawType() == Optional.class)
                    || type == OptionalInt.class
                    || type == OptionalLong.class
                    || type == OptionalDouble.class;
        }
    }

    /** Returns the columns that the task reads, in the order of its arguments. */
    List<Need> needs();

    /** Returns the names in every output row, or null if they are known only from the results. */
    @Nullable
    List<String> resultColumns();
}
