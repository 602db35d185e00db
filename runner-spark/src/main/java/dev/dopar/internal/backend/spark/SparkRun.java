package dev.dopar.internal.backend.spark;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.backend.Backend;
import dev.dopar.internal.closure.ClosureEncoder;
import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.LateStaticFields;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.MessageBytes;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.util.DaemonThreads;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.ByteOutput;
import dev.dopar.internal.value.graph.ThrowableSerializer;
import dev.dopar.internal.value.graph.ValueReader;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The driver's state for one job: its chunks, and the Spark tasks that claim them. A chunk stays with a task's ticket
 * until it is done, so the attempt that Spark starts after a lost executor, or beside a slow one, takes it over.
 */
final class SparkRun implements Backend.Run {
    /** A delay that lets a burst of chunks share one Spark job. */
    private static final long GATHER_MILLIS = 2;

    /** How long a Spark task waits for more work. */
    private static final long LINGER_MILLIS = 200;

    /** After this time a Spark task claims no more, so that other jobs get their share and executors can be removed. */
    private static final long LEASE_NANOS = 5_000_000_000L;

    /**
     * While the job is paused, each slot may send a full report, of about a megabyte, only this often. Stopping the
     * slots entirely could starve the task that the program waits for.
     */
    private static final long PAUSED_REPORT_MILLIS = 1000;

    private static final int SMALL_REPORT = 16 * 1024;
    private static final int LEAST_REPORT_MILLIS = 300;

    /** A Spark task that has started. */
    private static final class Ticket {
        final long since = System.nanoTime();
        final Set<Long> attempts = new HashSet<>();

        @Nullable
        PendingChunk chunk;
    }

    private record Claim(int ticket, Consumer<DriverResponse> answer) {}

    final long id;

    private final SparkBackend backend;
    private final JobPlan plan;
    private final UserClasses classes;
    private final SparkJobLauncher launcher;
    private final EventDeduplicator deduplicator;
    private final TreeMap<Long, PendingChunk> waiting = new TreeMap<>();
    private final Set<Integer> pending = new HashSet<>();
    private final Map<Integer, Ticket> tickets = new HashMap<>();
    private final Deque<Claim> claims = new ArrayDeque<>();

    /** Requests that must be answered on close, since a Spark task cannot be cancelled while it waits for an answer. */
    private final Set<Consumer<DriverResponse>> unanswered = new HashSet<>();

    private DriverResponse.@Nullable JobRef reference;
    private long assignments;
    private boolean gathering;
    private volatile boolean paused;
    private volatile long awaited;
    private boolean closed;

    SparkRun(SparkBackend backend, long id, JobPlan plan, Consumer<JobEvent> listener) {
        this.backend = backend;
        this.id = id;
        this.plan = plan;
        this.classes = new UserClasses(backend.loaders());
        this.launcher = new SparkJobLauncher(backend.context);
        this.deduplicator = new EventDeduplicator(backend, id, plan, listener);
    }

    @Override
    public void offer(Chunk chunk) {
        post(0, () -> {
            waiting.put(chunk.first(), new PendingChunk(chunk));
            backend.runs.values().stream().filter(run -> run != this).forEach(SparkRun::dismissIdle);
            if (!claims.isEmpty()) {
                next(claims.remove());
            } else if (!gathering) {
                gathering = true;
                post(GATHER_MILLIS, this::launch);
            }
        });
    }

    @Override
    public void abandon(long from, long to) {
        post(0, () -> {
            openChunks().forEach(chunk -> chunk.abandon(from, to));
            waiting.values().removeIf(PendingChunk::isDone);
        });
    }

    @Override
    public void pause(long exceptIndex) {
        awaited = exceptIndex;
        paused = true;
    }

    @Override
    public void resume() {
        paused = false;
    }

    @Override
    public void close() {
        post(0, () -> {
            closed = true;
            backend.runs.remove(id);
            backend.broadcasts.setups.remove(id);
            unanswered.forEach(reply -> reply.accept(new DriverResponse.Leave()));
            unanswered.clear();
            if (openChunks().allMatch(PendingChunk::hasEnded)) {
                backend.drainingLaunchers.add(launcher);
            } else {
                launcher.cancel();
            }
            deduplicator.close();
            backend.broadcasts.drop(reference == null ? null : reference.contents());
        });
    }

    void fail(String reason) {
        deduplicator.deliver(JobEvent.Broken.because(id, reason));
    }

    boolean hasWaiting() {
        return !waiting.isEmpty();
    }

    void tick() {
        guarded(() -> {
            Throwable failure = launcher.poll();
            if (failure != null) {
                failBecause(failure);
            }
            launch();
        });
    }

    void serve(ExecutorRequest request, Consumer<DriverResponse> reply) {
        unanswered.add(reply);
        Consumer<DriverResponse> answer = response -> {
            if (unanswered.contains(reply)) {
                reply.accept(response);
                unanswered.remove(reply);
            }
        };
        ExecutorRequest.From from = request.from();
        if (pending.remove(from.ticket())) {
            tickets.put(from.ticket(), new Ticket());
        }
        Ticket ticket = tickets.get(from.ticket());
        if (ticket == null) {
            answer.accept(new DriverResponse.Leave());
            return;
        }
        ticket.attempts.add(from.attempt());
        guarded(() -> {
            PendingChunk chunk = ticket.chunk;
            if (request instanceof ExecutorRequest.Report report && chunk != null) {
                receive(report, chunk, answer);
            } else if (request instanceof ExecutorRequest.Fetch fetch && chunk != null) {
                answer.accept(new DriverResponse.Bytes(pieceOf(chunk, fetch.offset())));
            } else if (request instanceof ExecutorRequest.Piece piece) {
                deduplicator.append(piece);
                answer.accept(new DriverResponse.Bytes(Message.NO_BODY));
            } else {
                next(new Claim(from.ticket(), answer));
            }
        });
    }

    /** Answers with the field and with all classes, since its value may have brought more. */
    void findStaticField(ExecutorRequest.StaticField request, Consumer<DriverResponse> reply) {
        // Encoding runs the user's code, which must not hold up this thread.
        DaemonThreads.start("static-field", () -> {
            try {
                Chunk.Needs found =
                        requireNonNull(plan.lateStatics()).find(request.field(), request.known(), request.chunk());
                byte[] encoded = LateStaticFields.encode(found, true);
                backend.after(0, () -> answer(found, encoded, reply));
            } catch (IOException | RuntimeException | Error e) {
                post(0, () -> failBecause(e));
                reply.accept(new DriverResponse.Leave());
            }
        });
    }

    private void answer(Chunk.Needs found, byte[] encoded, Consumer<DriverResponse> reply) {
        ByteOutput out = new ByteOutput();
        guarded(() -> {
            if (classes.include(found.statics().stream()
                    .flatMap(value -> value.value().types().stream())
                    .toList())) {
                reference = backend.broadcasts.ofJob(id, plan, classes);
            }
            classes.write(out);
            out.writeBytes(encoded);
        });
        reply.accept(closed ? new DriverResponse.Leave() : new DriverResponse.Bytes(out.toBytes()));
    }

    private void receive(ExecutorRequest.Report report, PendingChunk chunk, Consumer<DriverResponse> answer)
            throws IOException {
        if (deduplicator.accept(report, chunk)) {
            backend.broadcasts.setups.put(
                    id,
                    new DriverResponse.SetupRef(
                            requireNonNull(reference), describe(chunk.chunk), chunk.chunk.inputs()));
            deduplicator.deliver(new JobEvent.SetUp(id));
        }
        boolean waits = paused && !chunk.contains(awaited) && report.events().length > SMALL_REPORT;
        post(waits ? PAUSED_REPORT_MILLIS : 0, () -> {
            if (report.last()) {
                next(new Claim(report.from().ticket(), answer));
            } else {
                answer.accept(new DriverResponse.GoOn(chunk.done));
            }
        });
    }

    private void next(Claim claim) throws IOException {
        Ticket ticket = tickets.get(claim.ticket());
        if (ticket != null && ticket.chunk != null && !ticket.chunk.isDone()) {
            assign(ticket.chunk, claim);
        } else if (ticket == null || ticket.attempts.size() > 1 || isOver(ticket)) {
            // When one attempt ends, Spark kills the other, so the other must not have begun a new chunk.
            dismiss(claim);
        } else if (hasWaiting()) {
            ticket.chunk = waiting.pollFirstEntry().getValue();
            assign(ticket.chunk, claim);
        } else {
            claims.add(claim);
            post(LINGER_MILLIS, () -> {
                if (claims.remove(claim)) {
                    dismiss(claim);
                }
            });
        }
    }

    /** Returns whether a Spark task should end, because other jobs are waiting or its lease has run out. */
    private boolean isOver(Ticket ticket) {
        boolean othersWait = backend.hasOthersWaiting(this);
        return (othersWait && !hasWaiting())
                || (ticket.chunk != null && (othersWait || System.nanoTime() - ticket.since > LEASE_NANOS));
    }

    private void dismissIdle() {
        while (!claims.isEmpty()) {
            dismiss(claims.remove());
        }
    }

    private void dismiss(Claim claim) {
        tickets.remove(claim.ticket());
        claim.answer().accept(new DriverResponse.Leave());
    }

    private void assign(PendingChunk open, Claim claim) throws IOException {
        Chunk chunk = open.chunk;
        List<Object> types = new ArrayList<>(backend.reflected);
        if (reference == null && plan.code().task() != null) {
            plan.blobs().forEach(blob -> types.addAll(blob.types()));
        }
        types.addAll(new ValueReader(backend.loaders()).open(chunk.inputs()).types());
        chunk.statics().forEach(value -> types.addAll(value.value().types()));
        types.addAll(ClosureEncoder.typesIn(plan.scopes()));
        if (classes.include(types) || reference == null) {
            reference = backend.broadcasts.ofJob(id, plan, classes);
        }
        byte[] description = describe(chunk);
        claim.answer()
                .accept(new DriverResponse.Assignment(
                        ++assignments,
                        reference,
                        backend.broadcasts.holdings(backend.runs.keySet()),
                        description,
                        pieceOf(open, 0),
                        chunk.inputs().length,
                        open.done,
                        Math.max(LEAST_REPORT_MILLIS, tickets.size())));
    }

    private byte[] describe(Chunk chunk) throws IOException {
        ByteOutput out = new ByteOutput();
        for (StaticFieldValue value : chunk.statics()) {
            backend.broadcasts.writeBlob(out, value.value());
        }
        MessageBytes.write(
                out,
                new Command.RunSlice(0, id, chunk.first(), chunk.end(), 1, false, chunk.withInputs(Message.NO_BODY)));
        return out.toBytes();
    }

    private static byte[] pieceOf(PendingChunk open, int offset) {
        byte[] inputs = open.chunk.inputs();
        return Arrays.copyOfRange(inputs, offset, offset + Math.min(ExecutorRequest.PIECE, inputs.length - offset));
    }

    /** Keeps about one pending Spark task for each waiting chunk, while starting few Spark jobs. */
    private void launch() {
        gathering = false;
        int width = backend.chunkingHints().workers();
        int lacking = Math.min(waiting.size(), 2 * width + 2) - pending.size();
        if (lacking > 0 && (pending.size() <= width / 2 || tickets.size() + pending.size() < width)) {
            String range = plan.kind() == JobPlan.Kind.SETUP
                    ? "everywhere"
                    : "tasks " + waiting.firstKey() + " to "
                            + (waiting.lastEntry().getValue().chunk.end() - 1);
            pending.addAll(launcher.launch(
                    lacking,
                    new SlotTask(id, backend.settings),
                    "dopar: " + plan.label().get() + ", " + range));
        }
    }

    private Stream<PendingChunk> openChunks() {
        return Stream.concat(
                waiting.values().stream(),
                tickets.values().stream().map(ticket -> ticket.chunk).filter(Objects::nonNull));
    }

    private interface Step {
        void run() throws IOException;
    }

    private void post(long millis, Step step) {
        backend.after(millis, () -> guarded(step));
    }

    private void guarded(Step step) {
        try {
            if (!closed) {
                step.run();
            }
        } catch (Exception | Error e) {
            failBecause(e);
        }
    }

    private void failBecause(Throwable failure) {
        String reason = backend.context.sc().isStopped()
                ? SparkBackend.STOPPED
                : "Spark has ended the job: "
                        + Text.safely(failure).lines().findFirst().orElse("");
        deduplicator.deliver(new JobEvent.Broken(id, false, reason, ThrowableSerializer.describe(failure)));
        waiting.clear();
        launcher.cancel();
        close();
    }
}
