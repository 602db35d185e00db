package dev.dopar.internal.logging;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import java.io.PrintStream;
import org.jspecify.annotations.Nullable;

/** Sends what a task wrote to where the plain loop would have sent it. */
public final class OutputReplay {
    private OutputReplay() {}

    public static void print(OutputRecord logged, @Nullable Throwable thrown) {
        StatusLine.hide();
        switch (logged.via()) {
            case STDOUT -> write(System.out, logged);
            case STDERR -> write(System.err, logged);
            default -> ProgramLogging.printerOf(logged.via()).replay(logged, thrown);
        }
    }

    /** Prints each record in {@code encoded}. */
    public static void printAll(byte[] encoded, ClassLoaderIds loaders) {
        for (Input in = new Input(encoded); !in.end(); ) {
            OutputRecord logged = OutputRecordCodec.read(in);
            print(logged, TaskOutputLine.thrownBy(logged, loaders));
        }
    }

    public static void printTagged(TaskOutputLine line) {
        OutputRecord logged = line.logged();
        String tag = line.task() == TaskOutputLine.NO_TASK ? "" : "[task " + line.task() + "] ";
        print(logged.withText(tag + logged.text() + (logged.isStream() ? System.lineSeparator() : "")), line.thrown());
    }

    public static void warn(String message) {
        print(OutputRecord.warning(message), null);
    }

    static void write(PrintStream stream, OutputRecord logged) {
        byte[] raw = logged.raw();
        if (raw == null) {
            stream.print(logged.text());
        } else {
            byte[] bytes = logged.via() == OutputRecord.Via.STDERR ? JvmWarnings.withoutRepeats(raw) : raw;
            stream.write(bytes, 0, bytes.length);
        }
    }
}
