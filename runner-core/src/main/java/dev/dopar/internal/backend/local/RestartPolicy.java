package dev.dopar.internal.backend.local;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Keeps count of a pool's workers, and decides whether one that died is worth replacing. */
final class RestartPolicy {
    private final WorkerProvider supply;
    private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
    private int up;
    private int vacancies;
    private int futileDeaths;
    private String trouble = "";

    RestartPolicy(WorkerProvider supply) {
        this.supply = supply;
    }

    /** Completes when the pool is first whole, or fails with the reason why it cannot be. */
    CompletableFuture<Boolean> ready() {
        return ready;
    }

    /** Workers that are up or on their way. */
    int expected() {
        return supply.size() - vacancies;
    }

    void joined() {
        if (++up >= supply.size()) {
            ready.complete(true);
        }
    }

    /** Work is getting done, or there is new work that might: so fill any vacancies. */
    void encourage() {
        futileDeaths = 0;
        for (; vacancies > 0; vacancies--) {
            supply.replace();
        }
    }

    /** Notes a cause that says more than the death that follows. */
    void noteTrouble(String cause) {
        trouble = cause;
    }

    /** Returns why jobs cannot go on, or null if they can. */
    @Nullable
    String died(boolean wasUp, boolean explained, String cause) {
        up -= wasUp ? 1 : 0;
        String why = trouble.isEmpty() ? cause : trouble;
        trouble = "";
        if (!ready.isDone() && supply.ownsWorkers()) {
            return "A worker could not start: " + why;
        }
        if (explained || ++futileDeaths <= 2 * supply.size()) {
            supply.replace();
            return null;
        }
        vacancies++;
        return expected() > 0 ? null : "Workers keep dying before they take a task. The last one: " + why;
    }
}
