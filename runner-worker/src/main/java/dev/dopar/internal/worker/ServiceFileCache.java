package dev.dopar.internal.worker;

import dev.dopar.internal.protocol.CodeSupplier;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * Caches one loader's {@code META-INF/services} files, for a second and within one job. Factories such as
 * {@code DocumentBuilderFactory} look theirs up at every call, and asking the program each time would cost more than a
 * short task.
 */
final class ServiceFileCache {
    private static final long FRESH_NANOS = 1_000_000_000;
    private static final AtomicLong JOBS = new AtomicLong();

    private record Answer(long job, long time, List<CodeSupplier.Resource> files) {}

    private final Map<String, Answer> answers = new ConcurrentHashMap<>();

    static void forgetAll() {
        JOBS.incrementAndGet();
    }

    List<CodeSupplier.Resource> get(String resource, Supplier<List<CodeSupplier.Resource>> ask) {
        if (!resource.startsWith("META-INF/services/")) {
            return ask.get();
        }
        Answer answer = answers.get(resource);
        if (answer == null || answer.job() != JOBS.get() || System.nanoTime() - answer.time() > FRESH_NANOS) {
            answer = new Answer(JOBS.get(), System.nanoTime(), ask.get());
            answers.put(resource, answer);
        }
        return answer.files();
    }
}
