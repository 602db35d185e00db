package dev.dopar.internal.backend.launch;

import static java.util.Objects.requireNonNull;

import dev.dopar.Cluster;
import dev.dopar.internal.backend.local.WorkerPool;
import dev.dopar.internal.bridge.ApiBridge;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The class-data sharing archive that shortens a worker's start. It is made when the second cluster on a given JDK and
 * set of jars closes, so that jars which change with every build never pay for one. After a failure there is no
 * archive, and workers start without it.
 */
final class WorkerArchive {

    private record Sample(String name, List<Integer> numbers, Map<String, Long> counts) {}

    private final @Nullable Path file;
    private final List<String> rehearsalOptions;

    /** Set {@code uncompressedOops} for a heap too large for compressed references, which needs its own archive. */
    WorkerArchive(List<Path> classPath, boolean uncompressedOops) {
        rehearsalOptions = uncompressedOops ? List.of("-Xmx1g", "-XX:-UseCompressedOops") : List.of("-Xmx1g");
        long key =
                (System.getProperty("java.home") + System.getProperty("java.vm.version") + uncompressedOops).hashCode();
        boolean hasStableJars = true;
        for (Path entry : classPath) {
            File jar = entry.toFile();
            hasStableJars &= jar.isFile() && !jar.getName().startsWith(WorkerClassPath.COPY_PREFIX);
            key = ((key * 1_000_003 + jar.getPath().hashCode()) * 1_000_003 + jar.length()) * 1_000_003
                    + jar.lastModified();
        }
        file = hasStableJars
                ? DoparHome.path().resolve("cache").resolve("worker-" + Long.toHexString(key) + ".jsa")
                : null;
    }

    /** Returns the JVM option that uses the archive, or an empty list if there is none to use. */
    List<String> options() {
        try {
            if (file != null && file.toFile().length() > 0) {
                DoparHome.check(file);
                return List.of("-XX:SharedArchiveFile=" + file);
            }
        } catch (IOException | IllegalStateException e) {
            // An archive is code, so one that others could have written is not used.
        }
        return List.of();
    }

    void makeIfDue() {
        if (file == null || file.toFile().exists() || Thread.currentThread().isInterrupted()) {
            return;
        }
        try {
            DoparHome.create(requireNonNull(file.getParent()));
            File seen = new File(file + ".seen");
            // The empty file stays until the archive replaces it, so nobody else tries, even after a failure.
            if (!seen.createNewFile() && file.toFile().createNewFile()) {
                ClassDataArchive.tryToMake(file, this::rehearse);
            } else {
                ClassDataArchive.pruneBeside(file);
            }
        } catch (IOException | RuntimeException e) {
            // Workers start without it.
        }
    }

    /** Runs a typical job on a worker that writes out its classes as it exits. */
    private boolean rehearse(String dumpOption, Path archive) {
        List<String> options = new ArrayList<>(rehearsalOptions);
        options.add(dumpOption);

        try (Cluster cluster = ApiBridge.cluster(
                () -> LocalPools.start(1, options, Long.MAX_VALUE, WorkerPool.Program::inThisJvm, false))) {
            List<Integer> numbers = new ArrayList<>(List.of(1));
            cluster.foreach(List.of(new Sample("", numbers, new HashMap<>())), sample -> {
                        System.out.println(sample);
                        LoggerFactory.getLogger("dev.dopar").error("{}", numbers);
                        return sample;
                    })
                    .onLog(entry -> {})
                    .failsafe();
        }
        // A strict start proves that the archive is complete, since a worker that is slow to write it is killed.
        List<String> strict = new ArrayList<>(rehearsalOptions);
        Collections.addAll(strict, "-Xshare:on", "-XX:+VerifySharedSpaces", "-XX:SharedArchiveFile=" + archive);
        LocalPools.start(1, strict, Long.MAX_VALUE, WorkerPool.Program::inThisJvm, false)
                .close();
        return true;
    }
}
