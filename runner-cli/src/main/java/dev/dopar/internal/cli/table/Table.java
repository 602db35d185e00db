package dev.dopar.internal.cli.table;

import dev.dopar.internal.cli.program.UsageException;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A table whose columns have been found. Every fault is a {@link UsageException}. */
public abstract class Table {
    private final String name;
    private final Set<String> notes = new LinkedHashSet<>();
    private Consumer<String> listener = notes::add;
    List<String> columns = List.of();

    /** Of the rows that a survey sees. */
    long rows;

    Table(String name) {
        this.name = name;
    }

    public String name() {
        return name;
    }

    public List<String> columns() {
        return columns;
    }

    /** Tells what was assumed, for the user to check, and from now on whatever later rows bring. */
    public void sendNotesTo(Consumer<String> sink) {
        notes.forEach(sink);
        listener = note -> {
            if (notes.add(note)) {
                sink.accept(note);
            }
        };
    }

    /** Whether its cells are separated as in countries that write decimal commas. */
    public boolean usesSemicolons() {
        return false;
    }

    /** Whether what was taken for its header may be the first item of a list. */
    public boolean couldBeAList() {
        return false;
    }

    /** The number of rows, or -1 for a pipe that has not ended. */
    public long size() {
        return isComplete() ? rows : -1;
    }

    /** Shows the visitor each row that can be seen before the run. */
    public void survey(Consumer<Row> visitor) {
        try (RowReader reader = open(true)) {
            // The last row of an unfinished pipe may be cut short.
            Row held = null;
            try {
                for (Row row = reader.next(); row != null; row = reader.next()) {
                    if (held != null) {
                        visitor.accept(held);
                    }
                    held = row;
                }
            } catch (MalformedTableException | CharacterCodingException e) {
                if (isComplete()) {
                    throw e;
                }
            }
            if (held != null && isComplete()) {
                visitor.accept(held);
            }
        } catch (IOException | MalformedTableException e) {
            throw fault(e);
        }
    }

    /** All of the rows; call once. */
    public Iterator<Row> rows() {
        return Spliterators.iterator(new Spliterators.AbstractSpliterator<>(Long.MAX_VALUE, Spliterator.ORDERED) {
            private @Nullable RowReader reader;
            private boolean ended;

            @Override
            public boolean tryAdvance(Consumer<? super Row> action) {
                Row row;
                try {
                    reader = reader == null ? open(false) : reader;
                    row = ended ? null : reader.next();
                    if (row == null) {
                        ended = true;
                        reader.close();
                        return false;
                    }
                } catch (IOException | MalformedTableException e) {
                    throw fault(e);
                }
                action.accept(row);
                return true;
            }
        });
    }

    /** {@code surveying} means that only what is at hand is read, and will be again. */
    abstract RowReader open(boolean surveying) throws IOException;

    /** Whether a survey sees every row. */
    abstract boolean isComplete();

    final void note(String text) {
        listener.accept(text);
    }

    UsageException fault(Exception cause) {
        return cause instanceof IOException io
                ? UsageException.cannot("read " + name, io)
                : new UsageException("Cannot read " + name + ": " + cause.getMessage() + ".");
    }
}
