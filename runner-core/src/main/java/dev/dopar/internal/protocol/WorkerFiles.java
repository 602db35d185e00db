package dev.dopar.internal.protocol;

import java.nio.file.Path;
import java.util.List;

/** The files of one worker, in its cluster's private directory. */
public record WorkerFiles(Path directory, int worker) {
    public Path statusFile() {
        return file("status");
    }

    /**
     * Returns the file that receives the process's own stdout (0) or stderr (1). A file, unlike a pipe, never blocks
     * and outlives a crash.
     */
    public Path stream(int stream) {
        return file(stream == 0 ? "out" : "err");
    }

    /** Returns the file in which the JVM writes its report of a native fault. */
    public Path faultReport() {
        return file("fault");
    }

    /** Returns the file that holds the JVM's options, if a command line cannot hold them. */
    public Path arguments() {
        return file("arguments");
    }

    public void delete() {
        for (Path path : List.of(statusFile(), stream(0), stream(1), faultReport(), arguments())) {
            // If this fails, the file is deleted later with its directory.
            path.toFile().delete();
        }
    }

    private Path file(String extension) {
        return directory.resolve("worker-" + worker + "." + extension);
    }
}
