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

/**
 * A batch's input table, whose columns are known. It is read first in surveys, which learn its columns and conventions
 * before any task runs, and then once for the job. Every fault is a {@link UsageException}.
 */
public abstract class Table {
    private final String name;
    private final Set<String> notes = new LinkedHashSet<>();
    private Consumer<String> listener = notes::add;
    List<String> columns = List.of();

    /** The number of rows that a survey sees. */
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

    /** Passes on the notes of what was assumed, for the user to check, and those that later rows cause. */
    public void sendNotesTo(Consumer<String> sink) {
        notes.forEach(sink);
        listener = note -> {
            if (notes.add(note)) {
                sink.accept(note);
            }
        };
    }

    /** Returns whether semicolons separate the cells, as in countries that write decimal commas. */
    public boolean usesSemicolons() {
        return false;
    }

    /** Returns whether what was taken for the header may be the first item of a list. */
    public boolean couldBeAList() {
        return false;
    }

    /** Returns the number of rows, or -1 for a pipe that has not ended. */
    public long size() {
        return isComplete() ? rows : -1;
    }

    /** Passes the visitor each row that is available before the job: all of a file, or the start of a pipe. */
    public void survey(Consumer<Row> visitor) {
        try (RowReader reader = open(true)) {
            // The last row of an unfinished pipe may be cut short.
            Row previous = null;
            try {
                for (Row row = reader.next(); row != null; row = reader.next()) {
                    if (previous != null) {
                        visitor.accept(previous);
                    }
                    previous = row;
                }
            } catch (MalformedTableException | CharacterCodingException e) {
                if (isComplete()) {
                    throw e;
                }
            }
            if (previous != null && isComplete()) {
                visitor.accept(previous);
            }
        } catch (IOException | MalformedTableException e) {
            throw fault(e);
        }
    }

    /** Returns all of the rows. Call it only once. */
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

    /** Opens the rows. If {@code surveying}, it reads only those available, and leaves them to be read again. */
    abstract RowReader open(boolean surveying) throws IOException;

    /** Returns whether a survey sees every row. */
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
