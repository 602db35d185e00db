package dev.dopar.internal.log;

import com.esotericsoftware.kryo.io.Input;
import dev.dopar.internal.code.Loaders;
import java.io.PrintStream;
import org.jspecify.annotations.Nullable;

/** Sends what a task wrote to where the plain loop would have sent it. */
public final class Replay {
    private Replay() {}

    public static void print(Logged logged, @Nullable Throwable thrown) {
        StatusLine.hide();
        switch (logged.via()) {
            case STDOUT -> write(System.out, logged);
            case STDERR -> write(System.err, logged);
            default -> AppLogging.printerOf(logged.via()).replay(logged, thrown);
        }
    }

    /** Prints each record in {@code encoded}. */
    public static void printAll(byte[] encoded, Loaders loaders) {
        for (Input in = new Input(encoded); !in.end(); ) {
            Logged logged = LogCodec.read(in);
            print(logged, TaskLine.thrownBy(logged, loaders));
        }
    }

    public static void printTagged(TaskLine line) {
        Logged logged = line.logged();
        String tag = line.task() == TaskLine.NO_TASK ? "" : "[task " + line.task() + "] ";
        print(logged.withText(tag + logged.text() + (logged.isStream() ? System.lineSeparator() : "")), line.thrown());
    }

    public static void warn(String message) {
        print(Logged.warning(message), null);
    }

    static void write(PrintStream stream, Logged logged) {
        byte[] raw = logged.raw();
        if (raw == null) {
            stream.print(logged.text());
        } else {
            byte[] bytes = logged.via() == Logged.Via.STDERR ? JvmWarnings.withoutRepeats(raw) : raw;
            stream.write(bytes, 0, bytes.length);
        }
    }
}
