package dev.dopar.internal.backend.launch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Reads small files, such as those of /proc, without starting NIO. */
final class SystemFiles {
    private SystemFiles() {}

    /** Empty if there is no such file. */
    static String read(String path) {
        try (InputStream in = new FileInputStream(path)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            return "";
        }
    }
}
