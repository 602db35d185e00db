package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WorkerFilesTest {
    @Test
    void eachWorkerHasFilesOfItsOwnAndDeletesOnlyThose(@TempDir Path directory) throws IOException {
        WorkerFiles first = new WorkerFiles(directory, 1);
        WorkerFiles other = new WorkerFiles(directory, 11);
        for (WorkerFiles files : List.of(first, other)) {
            for (Path path : pathsOf(files)) {
                Files.createFile(path);
            }
        }
        first.delete();
        first.delete();
        try (Stream<Path> left = Files.list(directory)) {
            assertThat(left).containsExactlyInAnyOrderElementsOf(pathsOf(other));
        }
    }

    private static List<Path> pathsOf(WorkerFiles files) {
        return List.of(files.statusFile(), files.stream(0), files.stream(1), files.faultReport(), files.arguments());
    }
}
