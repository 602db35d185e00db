package dev.dopar.internal.wire;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.log.LogCodec;
import dev.dopar.internal.serial.Blob;
import java.util.Map;

/** Encodes all of a message but its body. A change here needs a new {@link Handshake#VERSION}. */
public final class MessageCodec {
    private MessageCodec() {}

    public static void write(Output out, Message message) {
        if (message instanceof JobEvent event) {
            writeEvent(out, event);
        } else if (message instanceof Command command) {
            writeCommand(out, command);
        } else if (message instanceof Reply.Recalled m) {
            put(out, 'c', m.throughSlice(), m.runningSlice(), m.keptEnd());
        } else if (message instanceof Reply.Returned m) {
            put(out, 'u', m.slice(), m.count(), m.tried() ? 1 : 0);
        } else if (message instanceof Reply.Ask m) {
            put(out, 'a', m.request(), m.topic().ordinal(), m.loader());
            out.writeString(m.name());
        } else {
            put(out, 's');
        }
    }

    private static void writeEvent(Output out, JobEvent event) {
        if (event instanceof JobEvent.Results m) {
            put(
                    out,
                    'r',
                    m.job(),
                    m.slice(),
                    m.first(),
                    m.count(),
                    m.attempt(),
                    m.worker(),
                    m.folded() ? 1 : 0,
                    m.times().busyNanos(),
                    m.times().taskNanos(),
                    m.times().ended());
            LogCodec.writeBytes(out, m.logs());
            out.writeString(m.file().path());
            out.writeVarLong(m.file().bytes(), false);
        } else if (event instanceof JobEvent.Printed m) {
            put(out, 'p', m.job(), m.index(), m.attempt(), m.worker());
        } else if (event instanceof JobEvent.Failed m) {
            Failure failure = m.failure();
            put(out, 'f', m.job(), m.slice(), m.index(), m.attempt(), m.worker(), m.started(), m.nanos());
            out.writeByte(failure.kind().ordinal());
            out.writeString(failure.detail());
            out.writeString(failure.advice());
            LogCodec.writeBytes(out, failure.thrown());
        } else if (event instanceof JobEvent.Retried m) {
            put(out, 'y');
            writeEvent(out, m.attempt());
        } else if (event instanceof JobEvent.Joined m) {
            put(out, 'j', m.job(), m.worker(), m.slot(), m.loadNanos());
        } else if (event instanceof JobEvent.Running m) {
            put(
                    out,
                    'n',
                    m.job(),
                    m.worker(),
                    m.index(),
                    m.ageNanos(),
                    m.waiting() ? 1 : 0,
                    m.memory(),
                    m.memoryLimit());
            out.writeString(m.stack());
        } else if (event instanceof JobEvent.Warned m) {
            put(out, 'w', m.job());
            out.writeString(m.key());
            out.writeString(m.text());
        } else if (event instanceof JobEvent.Broken m) {
            put(out, 'b', m.job(), m.unshippable() ? 1 : 0);
            out.writeString(m.text());
        } else {
            put(out, 'e', event.job());
        }
    }

    private static void writeCommand(Output out, Command command) {
        if (command instanceof Command.RunSlice m) {
            put(out, 'R', m.slice(), m.job(), m.from(), m.to(), m.attempt(), m.fold() ? 1 : 0);
            PlanCodec.write(out, m.chunk());
        } else if (command instanceof Command.Answer m) {
            put(out, 'A', m.request());
        } else if (command instanceof Command.PutBlob m) {
            put(out, 'P', m.id());
            out.writeString(m.file());
            out.writeVarLong(m.size(), false);
        } else if (command instanceof Command.OpenJob m) {
            put(out, 'O', m.job());
            PlanCodec.write(out, m.plan());
            out.writeString(m.directory());
        } else if (command instanceof Command.CloseJob m) {
            put(out, 'X', m.job());
        } else if (command instanceof Command.DropBlob m) {
            put(out, 'D', m.id());
        } else if (command instanceof Command.Recall m) {
            put(out, 'C', m.throughSlice(), m.cut() ? 1 : 0);
        } else if (command instanceof Command.Credit m) {
            put(out, 'K', m.bytes());
        } else if (command instanceof Command.Stop m) {
            put(out, 'S', m.slice(), m.index());
        } else {
            put(out, 'Q');
        }
    }

    /** {@code blobs} are those that a plan or a chunk may refer to. */
    public static Message read(Input in, byte[] body, Map<Long, Blob> blobs) {
        int type = in.readByte();
        return switch (type) {
            case 'r' ->
                new JobEvent.Results(
                        big(in),
                        big(in),
                        big(in),
                        small(in),
                        small(in),
                        small(in),
                        flag(in),
                        new JobEvent.Times(big(in), big(in), big(in)),
                        LogCodec.readBytes(in),
                        new JobEvent.InFile(in.readString(), big(in)),
                        body);
            case 'p' -> new JobEvent.Printed(big(in), big(in), small(in), small(in), body);
            case 'f' ->
                new JobEvent.Failed(big(in), big(in), big(in), small(in), small(in), big(in), big(in), readFailure(in));
            case 'y' -> new JobEvent.Retried((JobEvent.Failed) read(in, body, blobs));
            case 'j' -> new JobEvent.Joined(big(in), small(in), small(in), big(in));
            case 'n' ->
                new JobEvent.Running(big(in), small(in), big(in), big(in), flag(in), big(in), big(in), in.readString());
            case 'w' -> new JobEvent.Warned(big(in), in.readString(), in.readString());
            case 'b' -> new JobEvent.Broken(big(in), flag(in), in.readString(), body);
            case 'e' -> new JobEvent.SetUp(big(in));
            case 'c' -> new Reply.Recalled(big(in), big(in), big(in));
            case 'u' -> new Reply.Returned(big(in), small(in), flag(in));
            case 'a' -> new Reply.Ask(big(in), Reply.Topic.values()[small(in)], small(in), in.readString());
            case 's' -> new Reply.Stuck(body);
            case 'R' ->
                new Command.RunSlice(
                        big(in), big(in), big(in), big(in), small(in), flag(in), PlanCodec.readChunk(in, body, blobs));
            case 'A' -> new Command.Answer(big(in), body);
            case 'P' -> new Command.PutBlob(big(in), in.readString(), big(in), body);
            case 'O' -> new Command.OpenJob(big(in), PlanCodec.readPlan(in, blobs), in.readString());
            case 'X' -> new Command.CloseJob(big(in));
            case 'D' -> new Command.DropBlob(big(in));
            case 'C' -> new Command.Recall(big(in), flag(in));
            case 'S' -> new Command.Stop(big(in), big(in));
            case 'K' -> new Command.Credit(big(in));
            case 'Q' -> new Command.Quit();
            default -> throw new IllegalArgumentException("Unknown message type " + type);
        };
    }

    private static Failure readFailure(Input in) {
        return new Failure(
                Failure.Kind.values()[in.readByte()], in.readString(), in.readString(), LogCodec.readBytes(in));
    }

    private static void put(Output out, char type, long... numbers) {
        out.writeByte(type);
        for (long number : numbers) {
            out.writeVarLong(number, false);
        }
    }

    private static long big(Input in) {
        return in.readVarLong(false);
    }

    private static int small(Input in) {
        return (int) big(in);
    }

    private static boolean flag(Input in) {
        return big(in) != 0;
    }
}
