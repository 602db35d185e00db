package dev.dopar.internal.logging;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import java.io.PrintStream;
import org.jspecify.annotations.Nullable;

/** Writes a task's output to the program's stream or logger, where the plain loop would have written it. */
public final class OutputReplay {
    private OutputReplay() {}

    public static void print(OutputRecord record, @Nullable Throwable thrown) {
        StatusLine.hide();
        switch (record.via()) {
            case STDOUT -> write(System.out, record);
            case STDERR -> write(System.err, record);
            default -> ProgramLogging.printerOf(record.via()).replay(record, thrown);
        }
    }

    /** Prints each record in {@code encoded}. */
    public static void printAll(byte[] encoded, ClassLoaderIds loaders) {
        for (Input in = new Input(encoded); !in.end(); ) {
            OutputRecord record = OutputRecordCodec.read(in);
            print(record, TaskOutputLine.thrownBy(record, loaders));
        }
    }

    public static void printTagged(TaskOutputLine line) {
        OutputRecord record = line.logged();
        String tag = line.task() == TaskOutputLine.NO_TASK ? "" : "[task " + line.task() + "] ";
        print(record.withText(tag + record.text() + (record.isStream() ? System.lineSeparator() : "")), line.thrown());
    }

    public static void warn(String message) {
        print(OutputRecord.warning(message), null);
    }

    static void write(PrintStream stream, OutputRecord record) {
        byte[] raw = record.raw();
        if (raw == null) {
            stream.print(record.text());
        } else {
            byte[] bytes = record.via() == OutputRecord.Via.STDERR ? JvmWarnings.withoutRepeats(raw) : raw;
            stream.write(bytes, 0, bytes.length);
        }
    }
}
