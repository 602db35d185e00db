package dev.dopar.logging;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.logging.FileHandler;
import java.util.logging.Formatter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;

final class WithJul {
    private WithJul() {}

    /** Only tasks use it, so the program has not run its initializer when the job starts. */
    private static final class Audit {
        static final Logger LOG = Logger.getLogger("shop");

        static {
            try {
                Handler file = switch (System.getProperty("handler")) {
                    case "subclass" -> new FileHandler("program.log") {};
                    case "stream" -> new StreamHandler(new FileOutputStream("program.log"), new SimpleFormatter());
                    default -> new FileHandler("program.log");
                };
                file.setLevel(Level.ALL);
                file.setFormatter(new Formatter() {
                    @Override
                    public String format(LogRecord record) {
                        return record.getLevel() + " " + record.getSourceMethodName() + " " + record.getMessage()
                                + "\n";
                    }
                });
                Logger root = Logger.getLogger("");
                root.removeHandler(root.getHandlers()[0]);
                root.addHandler(file);
                LOG.setLevel(Level.FINE);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        static boolean record(int row) {
            LOG.fine("row " + row);
            LOG.finest("not shown");
            return LOG.isLoggable(Level.FINE);
        }
    }

    public static void main(String[] args) throws Exception {
        Loop.run(args[0], Audit::record);
    }
}
