package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A table's encoding, found from a byte-order mark, from the zero bytes of UTF-16, by trying UTF-8, or else by guessing
 * a code page.
 *
 * @param example a word decoded with the guessed charset, for the user to check, or "" if there was no guess
 */
record TextEncoding(Charset charset, int markBytes, String example) {
    private static final int SAMPLE = 4096;

    /** A code point that no text holds. */
    private static final String MALFORMED = "\uFFFE";

    /** Returns the encoding that a byte-order mark gives, or empty without one. Refuses a binary file. */
    static Optional<TextEncoding> fromByteOrderMark(TableSource source) throws IOException {
        String start = startOf(source);
        for (String name : List.of("UTF-32LE", "UTF-32BE", "UTF-8", "UTF-16LE", "UTF-16BE")) {
            String mark = new String("\uFEFF".getBytes(Charset.forName(name)), ISO_8859_1);
            if (start.startsWith(mark)) {
                return Optional.of(new TextEncoding(Charset.forName(name), mark.length(), ""));
            }
        }
        if (start.startsWith(WorkbookTable.SIGNATURE)) {
            throw new UsageException(
                    source.name + " is a workbook, and no list. Name one of its columns, as in {file}.");
        }
        for (String signature : List.of(
                "\u00d0\u00cf\u0011\u00e0",
                "\u001f\u008b",
                "%PDF-",
                "PAR1",
                "BZh91AY",
                "\u00fd7zXZ",
                "(\u00b5/\u00fd")) {
            if (start.startsWith(signature)) {
                throw new UsageException(source.name
                        + " is an old or locked workbook, or another binary file. Save the table as .xlsx or CSV.");
            }
        }
        return Optional.empty();
    }

    static TextEncoding of(TableSource source, @Nullable Charset given) throws IOException {
        Optional<TextEncoding> marked = fromByteOrderMark(source);
        if (marked.isPresent()) {
            return marked.get();
        }
        String start = startOf(source);
        if (given != null) {
            return new TextEncoding(given, 0, "");
        }
        long[] zeros = new long[2];
        for (int i = 0; i < start.length(); i++) {
            zeros[i % 2] += start.charAt(i) == 0 ? 1 : 0;
        }
        if (Math.max(zeros[0], zeros[1]) > start.length() / 8 && Math.min(zeros[0], zeros[1]) <= start.length() / 32) {
            return new TextEncoding(zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE, 0, "");
        }
        return isUtf8(source) ? new TextEncoding(UTF_8, 0, "") : CodePageDetector.guess(source);
    }

    /** Opens a reader that throws {@link CharacterCodingException} on bytes that it cannot decode. */
    Reader open(InputStream bytes) throws IOException {
        bytes.skipNBytes(markBytes);
        return new InputStreamReader(bytes, charset.newDecoder());
    }

    Reader open(InputStream bytes, char replacement) throws IOException {
        bytes.skipNBytes(markBytes);
        return new InputStreamReader(
                bytes,
                charset.newDecoder()
                        .onMalformedInput(CodingErrorAction.REPLACE)
                        .onUnmappableCharacter(CodingErrorAction.REPLACE)
                        .replaceWith(String.valueOf(replacement)));
    }

    /** Opens a reader that replaces bad bytes, since a sample may end in the middle of a character. */
    Reader openLeniently(InputStream bytes) throws IOException {
        return open(bytes, '\uFFFD');
    }

    void describe(String name, Consumer<String> note) {
        if (!example.isEmpty()) {
            note.accept(
                    name + " is not UTF-8, so it is read as " + charset.name().replace("windows", "Windows")
                            + ", which gives " + Text.value(example) + ". If that is wrong, use --encoding.");
        }
    }

    Optional<UsageException> explain(String name, Exception fault) {
        return fault instanceof CharacterCodingException
                ? Optional.of(
                        new UsageException(name + " is not valid " + charset + ". Name its encoding with --encoding."))
                : Optional.empty();
    }

    private static String startOf(TableSource source) throws IOException {
        try (InputStream in = source.survey()) {
            return new String(in.readNBytes(SAMPLE), ISO_8859_1);
        }
    }

    /** Returns whether the source is valid UTF-8. Refuses one that mostly is, since any other charset garbles it. */
    private static boolean isUtf8(TableSource source) throws IOException {
        long line = 1;
        long firstBadLine = 0;
        long good = 0;
        long bad = 0;
        char[] text = new char[1 << 16];
        try (Reader in = new InputStreamReader(
                source.survey(),
                UTF_8.newDecoder().onMalformedInput(CodingErrorAction.REPLACE).replaceWith(MALFORMED))) {
            char last = 0;
            for (int count = in.read(text); count >= 0; count = in.read(text)) {
                for (int i = 0; i < count; i++) {
                    last = text[i];
                    line += last == '\n' ? 1 : 0;
                    if (last == MALFORMED.charAt(0)) {
                        firstBadLine = bad++ == 0 ? line : firstBadLine;
                    } else if (last > 127) {
                        good++;
                    }
                }
            }
            // The head of a pipe may end in the middle of a character.
            bad -= last == MALFORMED.charAt(0) && !source.isComplete() ? 1 : 0;
        }
        if (bad > 0 && good >= bad) {
            throw new UsageException(source.name + " looks like UTF-8, but line " + firstBadLine
                    + " has a byte that is not. Mend that line, or name the encoding with --encoding.");
        }
        return bad == 0;
    }
}
