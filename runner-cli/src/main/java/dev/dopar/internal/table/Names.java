package dev.dopar.internal.table;

import dev.dopar.internal.text.Text;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Locale;
import java.util.stream.Collectors;

/** Matches names whatever their letter case, spaces, underscores or hyphens. */
public final class Names {
    private Names() {}

    public static String key(String name) {
        StringBuilder key = new StringBuilder();
        for (char c :
                Normalizer.normalize(Cell.trim(name), Normalizer.Form.NFKC).toCharArray()) {
            if (!Character.isWhitespace(c) && c != '_' && c != '-') {
                key.append(c);
            }
        }
        return key.toString().toLowerCase(Locale.ROOT);
    }

    public static String list(Collection<String> names) {
        return Text.oneLine(names.stream().map(name -> '"' + name + '"').collect(Collectors.joining(", ")), 600);
    }
}
