package dev.dopar.internal.backend.spark;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.launch.LocalPools;
import dev.dopar.internal.backend.local.ProgramCodeSupplier;
import dev.dopar.internal.backend.local.WorkerPool;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.logging.TaskOutputLine;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.CodeSupplier;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.LateStaticFields;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.MessageBytes;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.graph.Blob;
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
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * A local pool of one worker process on an executor. It gives Spark jobs the local back end's crash handling, timeouts
 * and retries, and it supplies the worker with classes.
 */
final class ExecutorSlot implements CodeSupplier {

    final String id = UUID.randomUUID().toString();

    /** The index of this slot among its executor's slots, from 0. */
    final int nth;

    long idleSince;

    private final Map<String, ClassFile> classes = new ConcurrentHashMap<>();
    private final Map<Long, Blob> blobs = new HashMap<>();
    private final Map<Long, SlotJob> jobs = new HashMap<>();
    private final Map<Long, Long> broadcastsRead = new HashMap<>();
    private final RpcChannel driver;
    private final WorkerPool pool;
    private final boolean hasOwnJars;
    private volatile ProgramCodeSupplier libraries;
    private volatile Map<String, Integer> levels = Map.of();

    ExecutorSlot(int nth, List<String> jvmOptions, List<String> jars, RpcChannel driver) {
        this.driver = driver;
        hasOwnJars = !jars.isEmpty();
        libraries = librariesIn(jars);
        this.nth = nth;
        pool = LocalPools.start(
                1,
                jvmOptions,
                Long.MAX_VALUE,
                () -> new WorkerPool.Program(new ClassLoaderRegistry(), new LoggerSettings(), this),
                false);
    }

    /** Releases what the driver has closed, and runs any new set-ups. Returns null, or the error if a set-up fails. */
    JobEvent.@Nullable Broken prepare(DriverResponse.Assignment assignment, Consumer<JobEvent> output) {
        DriverResponse.LiveResources holdings = assignment.holdings();
        libraries = hasOwnJars ? libraries : librariesIn(List.of());
        releaseClosed(holdings);
        for (DriverResponse.SetupRef setup : holdings.setups()) {
            SlotJob job = open(setup.job(), holdings);
            if (!job.isSetUp()) {
                try {
                    job.run.offer(chunkOf(setup.chunk(), holdings).withInputs(setup.inputs()));
                    while (!job.isSetUp()) {
                        JobEvent event = job.poll();
                        relay(event, output);
                        if (event instanceof JobEvent.Failed || event instanceof JobEvent.Broken) {
                            String cause = event instanceof JobEvent.Failed failed
                                    ? ": " + failed.failure().detail()
                                    : ".";
                            return JobEvent.Broken.because(
                                    assignment.job().id(), "The everywhere() set-up failed on a new worker" + cause);
                        }
                    }
                } finally {
                    if (!job.isSetUp()) {
                        forget(setup.job().id());
                    }
                }
            }
        }
        return null;
    }

    /** Forwards a set-up's warnings and output. They belong to no task of the job that caused the set-up to run. */
    private static void relay(@Nullable JobEvent event, Consumer<JobEvent> output) {
        if (event instanceof JobEvent.Warned) {
            output.accept(event);
        } else if (event instanceof JobEvent.Printed printed) {
            output.accept(new JobEvent.Printed(0, TaskOutputLine.NO_TASK, 1, printed.worker(), printed.body()));
        } else if (event instanceof JobEvent.Results results && results.logs().length > 0) {
            ByteInput logs = new ByteInput(results.logs());
            logs.readVarInt(true);
            output.accept(new JobEvent.Printed(
                    0, TaskOutputLine.NO_TASK, 1, results.worker(), OutputRecordCodec.readBytes(logs)));
        }
    }

    /** Decodes a chunk, without its inputs. */
    Chunk chunkOf(byte[] encoded, DriverResponse.LiveResources holdings) {
        return ((Command.RunSlice) unpack(holdings, new ByteInput(encoded))).chunk();
    }

    void close() {
        pool.close();
    }

    /** Opens a job unless it is open, and reads its latest broadcast, which is renewed when inputs add classes. */
    SlotJob open(DriverResponse.JobRef job, DriverResponse.LiveResources holdings) {
        SlotJob open = jobs.get(job.id());
        if (open == null
                || broadcastsRead.getOrDefault(job.id(), -1L) < job.contents().id()) {
            // Kryo changes the bytes in place while it reads a string, and slots share the broadcast, so it is copied.
            ByteInput in = new ByteInput(job.contents().value().clone());
            UserClasses.read(in, classes);
            broadcastsRead.put(job.id(), job.contents().id());
            if (open == null) {
                open = new SlotJob(
                        pool,
                        ((Command.OpenJob) unpack(holdings, in))
                                .plan()
                                .with((field, known, chunk) -> askDriver(new ExecutorRequest.StaticField(
                                        new ExecutorRequest.From(job.id(), 0, 0), field, known, chunk))));
                jobs.put(job.id(), open);
            }
        }
        levels = open.plan.caller().levels();
        return open;
    }

    private Chunk.Needs askDriver(ExecutorRequest.StaticField request) {
        if (!(driver.ask(request) instanceof DriverResponse.Bytes answer)) {
            return Chunk.Needs.NONE;
        }
        ByteInput in = new ByteInput(answer.piece());
        UserClasses.read(in, classes);
        return LateStaticFields.decode(in);
    }

    /** Stores the blobs at the start of the input, and returns the message that follows them. */
    private Message unpack(DriverResponse.LiveResources holdings, ByteInput in) {
        Message message = MessageBytes.read(in, blobs);
        for (; message instanceof Command.PutBlob put; message = MessageBytes.read(in, blobs)) {
            if (!blobs.containsKey(put.id())) {
                Broadcast<byte[]> large = holdings.largeBlobs().get(put.id());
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

    private void releaseClosed(DriverResponse.LiveResources live) {
        for (long job : new ArrayList<>(jobs.keySet())) {
            if (!live.jobs().contains(job)) {
                forget(job);
            }
        }
        Set<Blob> held = jobs.values().stream()
                .flatMap(open -> open.plan.blobs().stream())
                .collect(Collectors.toSet());
        for (Blob blob : new ArrayList<>(blobs.values())) {
            if (!live.blobs().contains(blob.id()) && !held.contains(blob)) {
                blobs.remove(blob.id());
                pool.forget(blob);
                blob.release();
            }
        }
    }

    void forget(long job) {
        requireNonNull(jobs.remove(job)).run.close();
        broadcastsRead.remove(job);
    }

    @Override
    public @Nullable ClassFile findClass(int loader, String name) {
        ClassFile sent = classes.get(UserClasses.key(loader, name));
        if (sent != null) {
            return sent;
        }
        return loader == DriverClassLoaderIds.APPLICATION
                ? libraries.findClass(loader, name)
                : ClassFile.definedBy(DriverClassLoaderIds.APPLICATION);
    }

    @Override
    public List<Resource> findResources(int loader, String name, boolean all) {
        ClassFile sent = classes.get(
                UserClasses.key(loader, name.replaceFirst("\\.class$", "").replace('/', '.')));
        return sent != null && name.endsWith(".class")
                ? List.of(new Resource("", sent.bytes()))
                : libraries.findResources(DriverClassLoaderIds.APPLICATION, name, all);
    }

    @Override
    public int setting(String key) {
        return LoggerSettings.inherited(levels, key);
    }

    /** Does nothing, because an executor cannot initialize a class in the driver. */
    @Override
    public void initialize(int loader, String name) {}

    /**
     * Returns a supplier for these jars on top of the Spark task's context class loader, which has the executor's class
     * path and the application's jars.
     */
    private static ProgramCodeSupplier librariesIn(List<String> jars) {
        return new ProgramCodeSupplier(new DriverClassLoaderIds(ApplicationJars.of(jars)), new LoggerSettings());
    }
}
