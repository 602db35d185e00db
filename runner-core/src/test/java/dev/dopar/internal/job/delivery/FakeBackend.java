package dev.dopar.internal.job.delivery;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.backend.ChunkingHints;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.value.graph.Blob;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Runs nothing, and notes what its one job asks of it. */
final class FakeBackend implements Backend, Backend.Run {
    final List<String> calls = new CopyOnWriteArrayList<>();

    /** New files go here. While it does not exist, the disk has failed. */
    Path directory;

    private int files;

    FakeBackend(Path directory) {
        this.directory = directory;
    }

    EventInbox openInbox(BufferLimits budget, boolean stopsAtFailure) {
        EventInbox inbox = new EventInbox(this, budget, stopsAtFailure);
        inbox.open(this, null);
        return inbox;
    }

    @Override
    public ClassLoaderIds loaders() {
        return Events.LOADERS;
    }

    @Override
    public Path newFile(String prefix) {
        return directory.resolve(prefix + files++);
    }

    @Override
    public void forget(Blob blob) {}

    @Override
    public int workers() {
        return 1;
    }

    @Override
    public Map<String, Integer> logLevels() {
        return Map.of();
    }

    @Override
    public ChunkingHints chunkingHints() {
        return ChunkingHints.local(1);
    }

    @Override
    public Run open(JobPlan plan, Consumer<JobEvent> listener) {
        return this;
    }

    @Override
    public void offer(Chunk chunk) {}

    @Override
    public void abandon(long from, long to) {
        calls.add("abandon from " + from + (to == Long.MAX_VALUE ? "" : " to " + to));
    }

    @Override
    public void pause(long butFor) {
        calls.add(butFor == NO_TASK ? "hold" : "hold but for " + butFor);
    }

    @Override
    public void resume() {
        calls.add("resume");
    }

    @Override
    public void close() {}
}
