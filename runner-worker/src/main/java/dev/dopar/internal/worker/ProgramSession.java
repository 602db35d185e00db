package dev.dopar.internal.worker;

import dev.dopar.internal.protocol.Chunk;
import dev.dopar.internal.protocol.Command;
import dev.dopar.internal.protocol.FramedChannel;
import dev.dopar.internal.protocol.Handshake;
import dev.dopar.internal.protocol.JobPlan;
import dev.dopar.internal.protocol.LateStaticFields;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.Reply;
import dev.dopar.internal.protocol.SetUpDefaults;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.task.LoadedJob;
import dev.dopar.internal.task.ResultBatchWriter;
import dev.dopar.internal.task.RunningTask;
import dev.dopar.internal.util.StackHeadroom;
import dev.dopar.internal.value.codec.ByteInput;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.SharedMemorySlot;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A worker's state for one program: its data and control connections, class loaders, blobs and open jobs. */
final class ProgramSession {
    private static final int DATA_BUFFER = 128 * 1024;
    private static final int CONTROL_BUFFER = 16 * 1024;

    /** A job, loaded when its first slice runs. */
    static final class OpenJob {
        final JobPlan plan;
        final String directory;

        @Nullable
        LoadedJob loaded;

        @Nullable
        ResultBatchWriter batch;

        OpenJob(Command.OpenJob command) {
            this.plan = command.plan();
            this.directory = command.directory();
        }
    }

    final long program;
    final BackpressureWait wait;
    final MessageSender data;
    final MessageSender control;
    final RemoteClassLoaders loaders = new RemoteClassLoaders(this);

    /** The cluster's exports, decoded, by blob id. */
    final Map<Long, Blob.Copy> clusterExports = new ConcurrentHashMap<>();

    final SetUpDefaults setUpDefaults = new SetUpDefaults();

    /** Slices with an id up to this one have been recalled. Guarded by the lock of {@link SliceRunner}. */
    long skipThrough;

    private final FramedChannel dataLink;
    private final FramedChannel controlLink;
    private final Thread controlThread = Thread.currentThread();
    private final Map<Long, Blob> blobs = new HashMap<>();
    private final Map<String, SharedMemorySlot> sharedMemorySlots = new HashMap<>();
    private final Map<Long, OpenJob> jobs = new HashMap<>();
    private final Map<Long, byte[]> answers = new HashMap<>();
    private long lastRequest;
    private boolean unloaded;

    private volatile boolean ended;

    /** Connects to the program. Call it on the control thread. */
    ProgramSession(long program, Path socket, int worker, StatusFile status) throws IOException {
        this.program = program;
        controlLink = new FramedChannel(connect(socket, new Handshake(true, worker)), Map.of(), CONTROL_BUFFER);
        try {
            dataLink = new FramedChannel(connect(socket, new Handshake(false, worker)), blobs, DATA_BUFFER);
        } catch (IOException e) {
            controlLink.channel().close();
            throw e;
        }
        wait = new BackpressureWait(status, program);
        data = new MessageSender(dataLink, wait);
        control = new MessageSender(controlLink, wait);
    }

    private static SocketChannel connect(Path socket, Handshake handshake) throws IOException {
        SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket));
        channel.write(handshake.encode());
        channel.configureBlocking(false);
        return channel;
    }

    SocketChannel dataChannel() {
        return dataLink.channel();
    }

    SocketChannel controlChannel() {
        return controlLink.channel();
    }

    /** Obeys the commands up to the next slice, and returns that, or null if none has arrived. Task thread only. */
    Command.@Nullable RunSlice nextSlice() throws IOException {
        while (!ended) {
            Message message = dataLink.next();
            if (message instanceof Command.RunSlice slice) {
                return slice;
            } else if (message != null) {
                obey(message);
            } else if (!fillData()) {
                break;
            }
        }
        return null;
    }

    /** Returns the job, or null if it has been closed. Task thread only. */
    @Nullable
    OpenJob job(long id) {
        return jobs.get(id);
    }

    /** Returns whether class loaders have been dropped since the last call. Task thread only. */
    boolean takeUnloaded() {
        boolean dropped = unloaded;
        unloaded = false;
        return dropped;
    }

    /** Handles answers and credit, and returns the next other command, or null if none. Control thread only. */
    @Nullable
    Message nextControl() throws IOException {
        while (true) {
            Message message = controlLink.next();
            if (message instanceof Command.Answer answer) {
                synchronized (answers) {
                    answers.put(answer.request(), answer.body());
                    answers.notifyAll();
                }
            } else if (message instanceof Command.Credit credit) {
                data.credit(credit.bytes());
            } else if (message != null || !controlLink.fill()) {
                return message;
            }
        }
    }

    /** Asks the program, and waits through any interrupt for the answer, which is empty if none can come. */
    byte[] ask(Reply.Topic topic, int loader, String name) {
        if (isControlThread()) {
            return Message.NO_BODY;
        }
        StackHeadroom.requireForSend();
        long request;
        synchronized (answers) {
            request = ++lastRequest;
        }
        control.send(new Reply.Ask(request, topic, loader, name));
        wait.until(
                new BackpressureWait.Pause() {
                    @Override
                    public boolean isOverAfter(long millis) throws InterruptedException {
                        synchronized (answers) {
                            if (!ended && !answers.containsKey(request)) {
                                TimeUnit.MILLISECONDS.timedWait(answers, millis);
                            }
                            return ended || answers.containsKey(request);
                        }
                    }
                },
                Long.MAX_VALUE);
        synchronized (answers) {
            return Objects.requireNonNullElse(answers.remove(request), Message.NO_BODY);
        }
    }

    /** Returns what asks the program for the static fields of one job. */
    LateStaticFields staticFieldsOf(long job) {
        return new LateStaticFields() {
            @Override
            public Chunk.Needs find(String field, int known, long chunk) {
                return LateStaticFields.decode(
                        new ByteInput(ask(Reply.Topic.STATIC_FIELD, 0, job + " " + known + " " + chunk + " " + field)));
            }
        };
    }

    boolean isControlThread() {
        return Thread.currentThread() == controlThread;
    }

    boolean hasEnded() {
        return ended;
    }

    /** Closes the connections, and wakes the threads that wait for the program. Control thread only. */
    void end() {
        ended = true;
        data.end();
        synchronized (answers) {
            answers.notifyAll();
        }
        close(controlLink);
        close(dataLink);
    }

    private boolean fillData() {
        try {
            return dataLink.fill();
        } catch (IOException e) {
            // The control connection ends too, and its thread decides what follows.
            close(dataLink);
            return false;
        }
    }

    private void obey(Message message) throws IOException {
        if (message instanceof Command.PutBlob put) {
            blobs.put(put.id(), put.toBlob());
        } else if (message instanceof Command.PutSharedBlob put) {
            if (!sharedMemorySlots.containsKey(put.slotPath())) {
                sharedMemorySlots.put(put.slotPath(), SharedMemorySlot.open(Path.of(put.slotPath())));
            }
            blobs.put(put.id(), new Blob(put.id(), sharedMemorySlots.get(put.slotPath()), put.size()));
        } else if (message instanceof Command.DropBlob drop) {
            blobs.remove(drop.id());
            clusterExports.remove(drop.id());
        } else if (message instanceof Command.OpenJob open) {
            jobs.put(open.job(), new OpenJob(open));
        } else if (message instanceof Command.CloseJob close) {
            OpenJob closed = jobs.remove(close.job());
            if (closed != null) {
                if (closed.loaded != null) {
                    closed.loaded.close();
                }
                closed.loaded = null;
                closed.batch = null;
                RunningTask.setForProcess(null);
            }
            if (loaders.hasTooMany()) {
                loaders.dropOld(jobs.values().stream()
                        .flatMap(job -> Stream.of(
                                job.plan.code().loader(), job.plan.code().systemLoader()))
                        .toList());
                clusterExports.clear();
                unloaded = true;
            }
        }
    }

    private static void close(FramedChannel link) {
        try {
            link.channel().close();
        } catch (IOException e) {
            // The channel is of no more use either way.
        }
    }
}
