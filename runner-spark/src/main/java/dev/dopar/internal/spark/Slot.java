package dev.dopar.internal.spark;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.code.LoaderRegistry;
import dev.dopar.internal.codec.Source;
import dev.dopar.internal.launch.LocalPools;
import dev.dopar.internal.log.LogLevels;
import dev.dopar.internal.log.TaskLine;
import dev.dopar.internal.pool.ProgramCode;
import dev.dopar.internal.pool.WorkerPool;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.wire.Chunk;
import dev.dopar.internal.wire.CodeSupplier;
import dev.dopar.internal.wire.Command;
import dev.dopar.internal.wire.JobEvent;
import dev.dopar.internal.wire.JobPlan;
import dev.dopar.internal.wire.Message;
import dev.dopar.internal.wire.MessageBytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.spark.TaskKilledException;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** A local pool of one worker beside an executor, which gives Spark the local blame, timeouts and retries. */
final class Slot implements CodeSupplier {
    private static final long POLL_MILLIS = 20;
    private static final int MAX_STRAY_RECORDS = 10_000;

    private record Open(JobPlan plan, Backend.Run run, BlockingQueue<JobEvent> events) {}

    final String id = UUID.randomUUID().toString();
    long idleSince;

    private final Map<String, ClassFile> classes = new ConcurrentHashMap<>();
    private final Map<Long, Blob> blobs = new HashMap<>();
    private final Map<Long, Open> jobs = new HashMap<>();
    private final Map<Long, Long> broadcastsRead = new HashMap<>();
    private final WorkerPool pool;
    private volatile ProgramCode libraries = librariesOfThisTask();
    private volatile Map<String, Integer> levels = Map.of();

    Slot(List<String> jvmOptions) {
        // The executor's own places, which the driver's system properties must not replace.
        List<String> options = new ArrayList<>();
        for (String name : List.of("java.io.tmpdir", "user.home", "user.name")) {
            options.add("-D" + name + "=" + System.getProperty(name));
        }
        options.addAll(jvmOptions);
        pool = LocalPools.start(
                1,
                options,
                Long.MAX_VALUE,
                () -> new WorkerPool.Program(new LoaderRegistry(), new LogLevels(), this),
                false);
    }

    void run(ChunkFunction wave, byte[] chunk, Consumer<JobEvent> events) {
        libraries = librariesOfThisTask();
        letGo(wave.live);
        for (ChunkFunction.SetupRef setup : wave.setups) {
            List<JobEvent> heard = new ArrayList<>();
            if (!jobs.containsKey(setup.job().id()) && !run(wave, setup.job(), setup.chunk(), heard::add)) {
                String cause = heard.get(heard.size() - 1) instanceof JobEvent.Failed failed
                        ? ": " + failed.failure().detail()
                        : ".";
                events.accept(JobEvent.Broken.because(
                        wave.job.id(), "The everywhere() set-up failed on a new worker" + cause));
                return;
            }
        }
        Open known = jobs.get(wave.job.id());
        if (known == null || known.plan().kind() != JobPlan.Kind.SETUP) {
            run(wave, wave.job, chunk, events);
        }
    }

    void close() {
        pool.close();
    }

    /** Returns whether it ran to its end. */
    private boolean run(ChunkFunction wave, ChunkFunction.JobRef job, byte[] encoded, Consumer<JobEvent> events) {
        Open open = open(wave, job);
        Chunk chunk = ((Command.RunSlice) unpack(wave, new Source(encoded))).chunk();
        boolean isSetup = open.plan().kind() == JobPlan.Kind.SETUP;
        levels = open.plan().caller().levels();
        open.run().offer(chunk);
        boolean whole = false;
        try {
            for (long left = chunk.count(); left > 0; ) {
                JobEvent event = await(open);
                events.accept(event);
                boolean failed = event instanceof JobEvent.Failed;
                if (event instanceof JobEvent.Broken
                        || (failed && (isSetup || open.plan().has(JobPlan.Flag.STOPS_AT_FAILURE)))) {
                    return false;
                }
                left -= event instanceof JobEvent.Results results && !isSetup ? results.count() : 0;
                left -= failed || event instanceof JobEvent.SetUp ? 1 : 0;
            }
            whole = true;
            return true;
        } finally {
            if (!whole) {
                forget(job.id());
            }
        }
    }

    /** Nothing takes events between chunks, and a thread that a task left may write without end. */
    private static void keep(BlockingQueue<JobEvent> events, JobEvent event) {
        if (!(event instanceof JobEvent.Printed printed)
                || printed.index() != TaskLine.NO_TASK
                || events.size() < MAX_STRAY_RECORDS) {
            events.add(event);
        }
    }

    private static JobEvent await(Open open) {
        try {
            JobEvent event = null;
            while (event == null && !org.apache.spark.TaskContext.get().isInterrupted()) {
                event = open.events().poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
            }
            if (event != null) {
                return event;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        throw new TaskKilledException("cancelled");
    }

    /** A job is broadcast again when an input brings new classes. */
    private Open open(ChunkFunction wave, ChunkFunction.JobRef job) {
        Open open = jobs.get(job.id());
        if (open == null
                || broadcastsRead.getOrDefault(job.id(), -1L) < job.contents().id()) {
            // A copy, since Kryo marks strings in place as it reads, and slots share the broadcast.
            Source in = new Source(job.contents().value().clone());
            UserClasses.read(in, classes);
            broadcastsRead.put(job.id(), job.contents().id());
            if (open == null) {
                JobPlan plan = ((Command.OpenJob) unpack(wave, in)).plan();
                BlockingQueue<JobEvent> events = new LinkedBlockingQueue<>();
                open = new Open(plan, pool.open(plan, event -> keep(events, event)), events);
                jobs.put(job.id(), open);
            }
        }
        return open;
    }

    /** Takes in the blobs that come first, and gives the message after them. */
    private Message unpack(ChunkFunction wave, Source in) {
        Message message = MessageBytes.read(in, blobs);
        for (; message instanceof Command.PutBlob put; message = MessageBytes.read(in, blobs)) {
            if (!blobs.containsKey(put.id())) {
                Broadcast<byte[]> large = wave.largeBlobs.get(put.id());
                blobs.put(
                        put.id(),
                        large == null ? new Blob(put.id(), put.body(), null, put.size()) : toFile(put, large.value()));
            }
        }
        return message;
    }

    private Blob toFile(Command.PutBlob put, byte[] bytes) {
        Path file = pool.newFile("value");
        try (OutputStream out = Files.newOutputStream(file)) {
            new ByteArrayInputStream(bytes).transferTo(out);
            return new Blob(put.id(), Message.NO_BODY, file, put.size());
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot write " + file + " on the executor", e);
        }
    }

    private void letGo(ChunkFunction.Live live) {
        for (long job : new ArrayList<>(jobs.keySet())) {
            if (!live.jobs().contains(job)) {
                forget(job);
            }
        }
        Set<Blob> held = jobs.values().stream()
                .flatMap(open -> open.plan().blobs().stream())
                .collect(Collectors.toSet());
        for (Blob blob : new ArrayList<>(blobs.values())) {
            if (!live.blobs().contains(blob.id()) && !held.contains(blob)) {
                blobs.remove(blob.id());
                pool.forget(blob);
                blob.release();
            }
        }
    }

    private void forget(long job) {
        requireNonNull(jobs.remove(job)).run().close();
        broadcastsRead.remove(job);
    }

    @Override
    public @Nullable ClassFile findClass(int loader, String name) {
        ClassFile sent = classes.get(UserClasses.key(loader, name));
        if (sent != null) {
            return sent;
        }
        return loader == DriverLoaders.APPLICATION
                ? libraries.findClass(loader, name)
                : ClassFile.definedBy(DriverLoaders.APPLICATION);
    }

    @Override
    public List<Resource> findResources(int loader, String name, boolean all) {
        ClassFile sent = classes.get(
                UserClasses.key(loader, name.replaceFirst("\\.class$", "").replace('/', '.')));
        return sent != null && name.endsWith(".class")
                ? List.of(new Resource("", sent.bytes()))
                : libraries.findResources(DriverLoaders.APPLICATION, name, all);
    }

    @Override
    public int setting(String key) {
        return LogLevels.inherited(levels, key);
    }

    /** The driver is out of reach. */
    @Override
    public void initialize(int loader, String name) {}

    /** A Spark task's context loader has the executor's class path and the application's jars. */
    private static ProgramCode librariesOfThisTask() {
        return new ProgramCode(new DriverLoaders(), new LogLevels());
    }
}
