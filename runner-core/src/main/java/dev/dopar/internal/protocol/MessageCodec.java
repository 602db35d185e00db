package dev.dopar.internal.protocol;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.value.graph.Blob;
import java.util.Map;

/**
 * Encodes and decodes a message's header, which is all of it but its body. A change here needs a new
 * {@link Handshake#VERSION}.
 */
public final class MessageCodec {
    private MessageCodec() {}

    public static void write(Output out, Message message) {
        HeaderFields fields = new HeaderFields();
        write(fields, message);
        fields.write(out);
    }

    private static void write(HeaderFields out, Message message) {
        if (message instanceof JobEvent event) {
            writeEvent(out, event);
        } else if (message instanceof Command command) {
            writeCommand(out, command);
        } else if (message instanceof Reply.Recalled m) {
            out.add('c', m.throughSlice(), m.runningSlice(), m.keptEnd());
        } else if (message instanceof Reply.Returned m) {
            out.add('u', m.slice(), m.count(), m.tried() ? 1 : 0);
        } else if (message instanceof Reply.Ask m) {
            out.add('a', m.request(), m.topic().ordinal(), m.loader());
            out.add(m.name());
        } else {
            out.add('s');
        }
    }

    private static void writeEvent(HeaderFields out, JobEvent event) {
        if (event instanceof JobEvent.Results m) {
            out.add(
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
            out.add(m.logs());
            out.add(m.file().path());
            out.add(m.file().bytes());
        } else if (event instanceof JobEvent.Printed m) {
            out.add('p', m.job(), m.index(), m.attempt(), m.worker());
        } else if (event instanceof JobEvent.Failed m) {
            TaskFailure failure = m.failure();
            out.add('f', m.job(), m.slice(), m.index(), m.attempt(), m.worker(), m.started(), m.nanos());
            out.add(failure.kind().ordinal());
            out.add(failure.detail());
            out.add(failure.advice());
            out.add(failure.thrown());
        } else if (event instanceof JobEvent.Retried m) {
            out.add('y');
            writeEvent(out, m.attempt());
        } else if (event instanceof JobEvent.Joined m) {
            out.add('j', m.job(), m.worker(), m.slot(), m.loadNanos());
        } else if (event instanceof JobEvent.Running m) {
            out.add(
                    'n',
                    m.job(),
                    m.worker(),
                    m.index(),
                    m.ageNanos(),
                    m.waiting() ? 1 : 0,
                    m.memory(),
                    m.memoryLimit());
            out.add(m.stack());
        } else if (event instanceof JobEvent.Warned m) {
            out.add('w', m.job());
            out.add(m.key());
            out.add(m.text());
        } else if (event instanceof JobEvent.Broken m) {
            out.add('b', m.job(), m.unsendable() ? 1 : 0);
            out.add(m.text());
        } else {
            out.add('e', event.job());
        }
    }

    private static void writeCommand(HeaderFields out, Command command) {
        if (command instanceof Command.RunSlice m) {
            out.add('R', m.slice(), m.job(), m.from(), m.to(), m.attempt(), m.fold() ? 1 : 0);
            PlanCodec.write(out, m.chunk());
        } else if (command instanceof Command.Answer m) {
            out.add('A', m.request());
        } else if (command instanceof Command.PutBlob m) {
            out.add('P', m.id());
            out.add(m.file());
            out.add(m.size());
        } else if (command instanceof Command.PutSharedBlob m) {
            out.add('H', m.id(), m.size());
            out.add(m.slotPath());
        } else if (command instanceof Command.OpenJob m) {
            out.add('O', m.job());
            PlanCodec.write(out, m.plan());
            out.add(m.directory());
        } else if (command instanceof Command.CloseJob m) {
            out.add('X', m.job());
        } else if (command instanceof Command.DropBlob m) {
            out.add('D', m.id());
        } else if (command instanceof Command.Recall m) {
            out.add('C', m.throughSlice(), m.cut() ? 1 : 0);
        } else if (command instanceof Command.Credit m) {
            out.add('K', m.bytes());
        } else if (command instanceof Command.Stop m) {
            out.add('S', m.slice(), m.index());
        } else {
            out.add('Q');
        }
    }

    /** Decodes a message. {@code blobs} holds the blobs that a plan or a chunk may refer to by id. */
    public static Message read(Input in, byte[] body, Map<Long, Blob> blobs) {
        return read(HeaderFields.read(in), body, blobs);
    }

    private static Message read(HeaderFields in, byte[] body, Map<Long, Blob> blobs) {
        int type = in.nextInt();
        return switch (type) {
            case 'r' ->
                new JobEvent.Results(
                        in.nextLong(),
                        in.nextLong(),
                        in.nextLong(),
                        in.nextInt(),
                        in.nextInt(),
                        in.nextInt(),
                        in.flag(),
                        new JobEvent.Times(in.nextLong(), in.nextLong(), in.nextLong()),
                        in.bytes(),
                        new JobEvent.InFile(in.text(), in.nextLong()),
                        body);
            case 'p' -> new JobEvent.Printed(in.nextLong(), in.nextLong(), in.nextInt(), in.nextInt(), body);
            case 'f' ->
                new JobEvent.Failed(
                        in.nextLong(),
                        in.nextLong(),
                        in.nextLong(),
                        in.nextInt(),
                        in.nextInt(),
                        in.nextLong(),
                        in.nextLong(),
                        readFailure(in));
            case 'y' -> new JobEvent.Retried((JobEvent.Failed) read(in, body, blobs));
            case 'j' -> new JobEvent.Joined(in.nextLong(), in.nextInt(), in.nextInt(), in.nextLong());
            case 'n' ->
                new JobEvent.Running(
                        in.nextLong(),
                        in.nextInt(),
                        in.nextLong(),
                        in.nextLong(),
                        in.flag(),
                        in.nextLong(),
                        in.nextLong(),
                        in.text());
            case 'w' -> new JobEvent.Warned(in.nextLong(), in.text(), in.text());
            case 'b' -> new JobEvent.Broken(in.nextLong(), in.flag(), in.text(), body);
            case 'e' -> new JobEvent.SetUp(in.nextLong());
            case 'c' -> new Reply.Recalled(in.nextLong(), in.nextLong(), in.nextLong());
            case 'u' -> new Reply.Returned(in.nextLong(), in.nextInt(), in.flag());
            case 'a' -> new Reply.Ask(in.nextLong(), Reply.Topic.values()[in.nextInt()], in.nextInt(), in.text());
            case 's' -> new Reply.Stuck(body);
            case 'R' ->
                new Command.RunSlice(
                        in.nextLong(),
                        in.nextLong(),
                        in.nextLong(),
                        in.nextLong(),
                        in.nextInt(),
                        in.flag(),
                        PlanCodec.readChunk(in, body, blobs));
            case 'A' -> new Command.Answer(in.nextLong(), body);
            case 'H' -> new Command.PutSharedBlob(in.nextLong(), in.nextLong(), in.text());
            case 'P' -> new Command.PutBlob(in.nextLong(), in.text(), in.nextLong(), body);
            case 'O' -> new Command.OpenJob(in.nextLong(), PlanCodec.readPlan(in, blobs), in.text());
            case 'X' -> new Command.CloseJob(in.nextLong());
            case 'D' -> new Command.DropBlob(in.nextLong());
            case 'C' -> new Command.Recall(in.nextLong(), in.flag());
            case 'S' -> new Command.Stop(in.nextLong(), in.nextLong());
            case 'K' -> new Command.Credit(in.nextLong());
            case 'Q' -> new Command.Quit();
            default -> throw new IllegalArgumentException("Unknown message type " + type);
        };
    }

    private static TaskFailure readFailure(HeaderFields in) {
        return new TaskFailure(TaskFailure.Kind.values()[in.nextInt()], in.text(), in.text(), in.bytes());
    }
}
