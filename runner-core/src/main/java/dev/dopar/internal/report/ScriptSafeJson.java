package dev.dopar.internal.report;

import java.util.Arrays;
import java.util.Collection;
import java.util.HexFormat;
import java.util.Map;

/** Writes maps, lists, numbers and text as JSON that is safe inside a script element. */
final class ScriptSafeJson {

    private ScriptSafeJson() {}

    static String of(Object value) {
        StringBuilder out = new StringBuilder();
        write(out, value);
        return out.toString();
    }

    private static void write(StringBuilder out, Object value) {
        if (value instanceof String text) {
            quote(out, text);
        } else if (value instanceof Map<?, ?> map) {
            out.append('{');
            map.forEach((key, member) ->
                    write(quote(separate(out, '{'), key.toString()).append(':'), member));
            out.append('}');
        } else if (value instanceof Collection<?> items) {
            out.append('[');
            items.forEach(item -> write(separate(out, '['), item));
            out.append(']');
        } else if (value instanceof long[] numbers) {
            out.append(Arrays.toString(numbers).replace(" ", ""));
        } else {
            out.append(value);
        }
    }

    private static StringBuilder separate(StringBuilder out, char opening) {
        return out.charAt(out.length() - 1) == opening ? out : out.append(',');
    }

    /** Quotes text. Escapes "<", which could end the script element, and surrogates, since a lone one is not UTF-8. */
    private static StringBuilder quote(StringBuilder out, String text) {
        out.append('"');
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '"' || c == '\\' || c == '\n') {
                out.append('\\').append(c == '\n' ? 'n' : c);
            } else if (c < ' ' || c == '<' || Character.isSurrogate(c)) {
                out.append("\\u").append(HexFormat.of().toHexDigits(c));
            } else {
                out.append(c);
            }
        }
        return out.append('"');
    }
}
