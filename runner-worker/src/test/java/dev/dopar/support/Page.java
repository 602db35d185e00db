package dev.dopar.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Reads a report's data without a browser. */
public record Page(Path file) {
    /** "" until the page exists. */
    public String data() {
        try {
            String html = Files.exists(file) ? Files.readString(file) : "";
            int start = html.indexOf("{\"job\":");
            return start < 0
                    ? ""
                    : html.substring(start, html.indexOf("</script>", start))
                            .replace("\\\"", "`")
                            .replace('"', '\'');
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Waits for a page that has all these at once. In them, ' stands for JSON's quote and ` for one in a text. */
    public String await(String... parts) {
        String[] seen = {""};
        Await.until("the page has " + List.of(parts), () -> {
            seen[0] = data();
            return Arrays.stream(parts).allMatch(seen[0]::contains);
        });
        return seen[0];
    }
}
