package dev.dopar.internal.backend.local;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Counts a pool's workers and replaces those that die, unless they keep dying without doing any work. */
final class RestartPolicy {
    private final WorkerProvider provider;
    private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
    private int up;
    private int vacancies;
    private int futileDeaths;
    private String trouble = "";

    RestartPolicy(WorkerProvider provider) {
        this.provider = provider;
    }

    /** Returns a future that completes when all workers are first up, or fails with the reason why they cannot be. */
    CompletableFuture<Boolean> ready() {
        return ready;
    }

    /** Returns how many workers are up or starting. */
    int expected() {
        return provider.size() - vacancies;
    }

    void joined() {
        if (++up >= provider.size()) {
            ready.complete(true);
        }
    }

    /** Resets the count of unexplained deaths and fills all vacancies. Call it on progress, or when new work comes. */
    void resetAndFillVacancies() {
        futileDeaths = 0;
        for (; vacancies > 0; vacancies--) {
            provider.replace();
        }
    }

    /** Notes why a worker is about to die, which explains more than its exit code will. */
    void noteTrouble(String cause) {
        trouble = cause;
    }

    /** Counts a death, and replaces the worker if worthwhile. Returns why jobs cannot go on, or null if they can. */
    @Nullable
    String died(boolean wasUp, boolean explained, String cause) {
        up -= wasUp ? 1 : 0;
        String why = trouble.isEmpty() ? cause : trouble;
        trouble = "";
        if (!ready.isDone() && provider.ownsWorkers()) {
            return "A worker could not start: " + why;
        }
        if (explained || ++futileDeaths <= 2 * provider.size()) {
            provider.replace();
            return null;
        }
        vacancies++;
        return expected() > 0 ? null : "Workers keep dying before they take a task. The last one: " + why;
    }
}
