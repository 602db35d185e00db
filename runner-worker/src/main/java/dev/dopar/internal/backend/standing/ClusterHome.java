package dev.dopar.internal.backend.standing;

import dev.dopar.internal.backend.launch.DoparHome;
import dev.dopar.internal.backend.launch.SupervisorChannel;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The directory under {@link DoparHome} that holds one standing cluster's state. A cluster is running if its socket
 * answers, and only one supervisor can hold its lock. No process id is stored, so a stale one can never be signalled.
 */
public record ClusterHome(String name, Path directory) {
    public static final String DEFAULT_NAME = "default";

    /** Throws IllegalArgumentException for a bad name, and IllegalStateException for an unsafe directory. */
    public static ClusterHome named(String name) {
        if (!name.matches("\\w[\\w.-]{0,63}")) {
            throw new IllegalArgumentException(
                    "A cluster's name must be 1 to 64 letters, digits, \"_\", \".\" or \"-\","
                            + " and not start with \".\" or \"-\", but was " + Text.value(name));
        }
        Path directory = DoparHome.path().resolve("clusters").resolve(name);
        try {
            DoparHome.check(directory);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read " + directory + ": " + e, e);
        }
        return new ClusterHome(name, directory);
    }

    public Path log() {
        return directory.resolve("events.log");
    }

    Path lock() {
        return directory.resolve("lock");
    }

    /** Returns the file that holds the path of the supervisor's socket. */
    Path address() {
        return directory.resolve("address");
    }

    /** Connects to the supervisor. Returns null if the cluster is not running. */
    public @Nullable SupervisorChannel connect() {
        try {
            Path socket = Path.of(Files.readString(address()));
            // After a reboot, someone else could have taken a stale path under /tmp.
            return Files.getOwner(socket).equals(Files.getOwner(directory)) ? SupervisorChannel.connect(socket) : null;
        } catch (IOException | InvalidPathException e) {
            return null;
        }
    }

    public String notRunning() {
        return "No cluster named \"" + name + "\" is running. Start it with: dopar cluster start" + nameFlag();
    }

    public String nameFlag() {
        return name.equals(DEFAULT_NAME) ? "" : " --name " + name;
    }
}
