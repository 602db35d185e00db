package dev.dopar.internal.backend.local;

import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.backend.scheduler.WorkerStatus;
import dev.dopar.internal.logging.OutputRecord;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.protocol.Message;
import dev.dopar.internal.protocol.StatusFile;
import dev.dopar.internal.protocol.TaskFailure;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Works out why a worker died, and recovers its last output, from its exit code, status file, stdout and stderr. */
public final class CrashReport implements JobRouter.DeadWorker {
    private static final int MAX_STREAM_BYTES = 1 << 20;
    private static final int KILLED_BY_SIGNAL = 128;

    private final ConnectedWorker worker;
    private final int exitCode;
    private final String stderr;

    CrashReport(ConnectedWorker worker, int exitCode, String stderr) {
        this.stderr = stderr;
        this.worker = worker;
        this.exitCode = exitCode;
    }

    @Override
    public WorkerStatus status() {
        WorkerStatus last = worker.readStatus();
        // The scheduler displaces a waiting task only with SIGKILL. After any other exit, the wait is ignored.
        return exitCode == KILLED_BY_SIGNAL + 9
                ? last
                : new WorkerStatus(last.phase(), last.foreign(), last.slice(), last.index(), 0);
    }

    @Override
    public long started() {
        return worker.seenSince();
    }

    @Override
    public byte[] unsentLog(long received) {
        Output out = new Output(256, -1);
        out.writeBytes(worker.status.unsentLog(received));
        for (int i = 0; i < worker.streams.length; i++) {
            byte[] unread = unread(worker.streams[i], worker.status.streamRead(i));
            if (unread.length == MAX_STREAM_BYTES) {
                OutputRecordCodec.write(
                        out,
                        OutputRecord.warning("A worker died with output of its child processes unread. Only the last "
                                + Text.bytes(MAX_STREAM_BYTES) + " of that follow."));
            }
            if (unread.length > 0) {
                // Part of the JVM's report of a native fault goes to stdout, which may be the user's data.
                boolean isError = i == 1 || isNativeFault();
                OutputRecordCodec.write(
                        out, OutputRecord.bytes(isError ? OutputRecord.Via.STDERR : OutputRecord.Via.STDOUT, unread));
            }
        }
        return out.toBytes();
    }

    @Override
    public TaskFailure failure() {
        String detail = describe(exitCode);
        String advice = exitCode == KILLED_BY_SIGNAL + 9 ? "Use fewer workers, or give each a smaller heap." : "";
        if (worker.frozen) {
            detail = "it gave no sign of life for " + Text.duration(Duration.ofMillis(FreezeDetector.FROZEN_MILLIS));
            advice = "";
        } else if (worker.status.ending() == StatusFile.Ending.OUT_OF_MEMORY) {
            detail = "it ran out of memory (OutOfMemoryError), with a heap of " + Text.bytes(worker.status.heapLimit());
            advice = "Give workers more memory, as in jvmOptions(\"-Xmx4g\").";
        } else if (worker.status.ending() == StatusFile.Ending.SYSTEM_EXIT) {
            detail = "it called System.exit, with exit code " + exitCode;
            advice = "Throw an exception in place of System.exit.";
        } else if (isNativeFault()) {
            Matcher signal = Pattern.compile("# +(SIG\\w+|EXCEPTION_\\w+)").matcher(stderr);
            advice = "To keep the JVM's report, give workers the option -XX:ErrorFile=hs_err_%p.log.";
            detail = "a fault in native code" + (signal.find() ? " (" + signal.group(1) + ")" : "") + ", exit code "
                    + exitCode;
        }
        return new TaskFailure(TaskFailure.Kind.CRASHED, detail, advice, worker.status.endingStack());
    }

    public static String describe(int exitCode) {
        String signal = switch (exitCode - KILLED_BY_SIGNAL) {
            case 1 -> " (SIGHUP)";
            case 2 -> " (SIGINT)";
            case 6 -> " (SIGABRT)";
            case 9 -> " (SIGKILL, often the kernel's out-of-memory killer)";
            case 11 -> " (SIGSEGV)";
            case 15 -> " (SIGTERM)";
            default -> "";
        };
        return "exit code " + exitCode + signal;
    }

    private boolean isNativeFault() {
        return stderr.contains("A fatal error has been detected by the Java Runtime");
    }

    private static byte[] unread(RandomAccessFile file, long position) {
        try {
            long length = file.length();
            long from = Math.max(position > length ? 0 : position, length - MAX_STREAM_BYTES);
            byte[] bytes = new byte[(int) (length - from)];
            file.seek(from);
            file.readFully(bytes);
            return bytes;
        } catch (IOException e) {
            return Message.NO_BODY;
        }
    }
}
