package dev.dopar.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import dev.dopar.support.Await;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Scanner;
import java.util.concurrent.TimeUnit;

/** One tab of headless Chromium, driven over a pipe. A test is skipped where there is none; .ci/run installs it. */
final class Browser implements AutoCloseable {
    private final Process process;
    private final Scanner replies;
    private String session = "";
    private int requests;

    Browser(Path profile) throws IOException {
        assumeTrue(
                Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                        .anyMatch(directory -> Files.isExecutable(Path.of(directory, "chromium"))),
                "Chromium is not installed");
        List<String> command = new ArrayList<>(List.of(
                "sh",
                "-c",
                "exec chromium \"$@\" 3<&0 4>&1 > /dev/null 2>&1",
                "sh",
                "--remote-debugging-pipe",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + profile));
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        process = new ProcessBuilder(command).start();
        replies = new Scanner(process.getInputStream(), UTF_8).useDelimiter("\0");
    }

    void open(Path page) throws IOException {
        session = "";
        String tab = ask("Target.createTarget", "\"url\":" + quoted(page.toUri().toString()), "targetId");
        session = ask("Target.attachToTarget", "\"flatten\":true,\"targetId\":" + quoted(tab), "sessionId");
        await("document.getElementById('state').textContent", ".");
    }

    String evaluate(String script) throws IOException {
        return ask("Runtime.evaluate", "\"expression\":" + quoted(script), "value");
    }

    void await(String script, String... parts) {
        Await.until(
                script + " has " + List.of(parts), () -> Arrays.stream(parts).allMatch(evaluate(script)::contains));
    }

    @Override
    public void close() throws IOException, InterruptedException {
        List<ProcessHandle> parts = process.descendants().toList();
        process.getOutputStream().close();
        if (!process.waitFor(20, TimeUnit.SECONDS)) {
            process.destroyForcibly();
        }
        parts.forEach(ProcessHandle::destroyForcibly);
        parts.forEach(part -> Await.exit(part.pid()));
    }

    /** Gives a member of the reply, or "". */
    private String ask(String method, String parameters, String member) throws IOException {
        String start = "{\"id\":" + ++requests + ",";
        String request = start + (session.isEmpty() ? "" : "\"sessionId\":" + quoted(session) + ",") + "\"method\":"
                + quoted(method) + ",\"params\":{" + parameters + "}}\0";
        process.getOutputStream().write(request.getBytes(UTF_8));
        process.getOutputStream().flush();
        String reply = replies.next();
        while (!reply.startsWith(start)) {
            reply = replies.next();
        }
        try (JsonParser json = new JsonFactory().createParser(reply)) {
            for (JsonToken token = json.nextToken(); token != null; token = json.nextToken()) {
                if (token.isScalarValue() && member.equals(json.currentName())) {
                    return json.getText();
                }
            }
        }
        return "";
    }

    private static String quoted(String text) {
        return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
    }
}
