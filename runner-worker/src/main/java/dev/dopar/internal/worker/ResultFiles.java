package dev.dopar.internal.worker;

import dev.dopar.internal.protocol.JobEvent;
import dev.dopar.internal.protocol.Message;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** Writes large results to files in the program's directory, so that they take none of its heap until read. */
final class ResultFiles {
    private static final int LARGE = 2 << 20;
    private static final int WRITE_BYTES = 1 << 18;

    private ResultFiles() {}

    /** Returns a message that names the file, or the given one if it is small or the file cannot be written. */
    static Message storeIfLarge(Message message, String directory) {
        byte[] body = message.body();
        if (body.length <= LARGE || directory.isEmpty() || !(message instanceof JobEvent.Results results)) {
            return message;
        }
        File file = new File(directory, "result-" + results.slice() + "-" + results.first());
        // This uses a stream, since an interrupt would close a channel.
        try (OutputStream out = new FileOutputStream(file)) {
            for (int done = 0; done < body.length; done += WRITE_BYTES) {
                out.write(body, done, Math.min(WRITE_BYTES, body.length - done));
            }
        } catch (IOException e) {
            file.delete();
            return message;
        }
        return results.movedTo(new JobEvent.InFile(file.getPath(), body.length));
    }
}
