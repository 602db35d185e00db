package dev.dopar.internal.cli.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.dopar.internal.cli.program.UsageException;
import dev.dopar.internal.util.Text;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.mozilla.universalchardet.UniversalDetector;

/** Guesses the code page of a text that is not Unicode. */
final class CodePageDetector {
    private static final int ENOUGH_BYTES = 1 << 16;

    /** The share of high bytes above which words are in a non-Latin script. A Latin word has only a few. */
    private static final double OTHER_SCRIPT = 0.6;

    private CodePageDetector() {}

    /** Guesses windows-1252 unless the script is not Latin, since the detector misjudges text with few accents. */
    static TextEncoding guess(TableSource source) throws IOException {
        byte[] words = wordsWithHighBytes(source);
        List<String> each = List.of(new String(words, ISO_8859_1).split(" ", 0));
        // A single high byte is a symbol, such as a pound or a degree sign.
        String longer = each.stream().filter(word -> word.length() > 1).collect(Collectors.joining());
        long high = longer.chars().filter(c -> c > 127).count();
        String name = "windows-1252";
        if (high >= 4 && high > OTHER_SCRIPT * longer.length()) {
            UniversalDetector detector = new UniversalDetector();
            detector.handleData(words);
            detector.dataEnd();
            name = detector.getDetectedCharset();
            if (name == null || name.equalsIgnoreCase("windows-1252") || !Charset.isSupported(name)) {
                throw new UsageException(
                        source.name
                                + " is not UTF-8, and its code page cannot be told. Name it with --encoding, as in windows-1251, GBK or Shift_JIS.");
            }
        }
        // Windows writes these supersets.
        Charset charset = Charset.forName(
                Map.of("SHIFT_JIS", "windows-31j", "EUC-KR", "x-windows-949").getOrDefault(name, name));
        String example = each.stream().limit(2).collect(Collectors.joining(" "));
        return new TextEncoding(charset, 0, Text.oneLine(new String(example.getBytes(ISO_8859_1), charset), 40));
    }

    private static byte[] wordsWithHighBytes(TableSource source) throws IOException {
        ByteArrayOutputStream words = new ByteArrayOutputStream();
        ByteArrayOutputStream word = new ByteArrayOutputStream();
        boolean high = false;
        try (InputStream in = new BufferedInputStream(source.survey())) {
            for (int b = 0; b >= 0 && words.size() < ENOUGH_BYTES; ) {
                b = in.read();
                // The second byte of a character in Shift_JIS, GBK or Big5 may be any from "@" up.
                if (b >= '@' && word.size() < ENOUGH_BYTES) {
                    word.write(b);
                    high |= b > 127;
                    continue;
                } else if (high) {
                    word.write(' ');
                    word.writeTo(words);
                }
                word.reset();
                high = false;
            }
        }
        return words.toByteArray();
    }
}
