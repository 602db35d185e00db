package dev.dopar.internal.backend.launch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.protocol.Handshake;
import java.io.IOException;
import java.io.InputStream;

/** The version of this build of dopar. */
public final class Version {
    private Version() {}

    public static String release() {
        try (InputStream in = Version.class.getResourceAsStream("version.txt")) {
            return in == null ? "unknown" : new String(in.readAllBytes(), UTF_8).strip();
        } catch (IOException e) {
            return "unknown";
        }
    }

    /** Returns the versions that a program and a standing cluster must have in common, as text. */
    public static String compatibility() {
        return "dopar " + release() + " (protocol " + Handshake.VERSION + ") on Java "
                + Runtime.version().feature();
    }
}
