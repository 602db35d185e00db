package dev.dopar.internal.backend.standing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.util.Text;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;

/** The log file of a standing cluster's supervisor, with one event to a line. It is rotated at a megabyte. */
final class EventLog {
    private static final long MAX_BYTES = 1 << 20;

    private final Path file;
    private final boolean echo;

    EventLog(Path file, boolean echo) {
        this.file = file;
        this.echo = echo;
    }

    synchronized void add(String event) {
        String line = OffsetDateTime.now(ZoneId.systemDefault())
                        .format(DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ssXXX"))
                + " " + Text.oneLine(event, 4000);
        if (echo) {
            System.err.println(line);
        }
        try {
            if (file.toFile().length() > MAX_BYTES) {
                Files.move(file, file.resolveSibling(file.getFileName() + ".1"), StandardCopyOption.REPLACE_EXISTING);
            }
            try (OutputStream out = new FileOutputStream(file.toFile(), true)) {
                out.write((line + "\n").getBytes(UTF_8));
            }
        } catch (IOException e) {
            // A full disk must not stop the cluster.
        }
    }
}
