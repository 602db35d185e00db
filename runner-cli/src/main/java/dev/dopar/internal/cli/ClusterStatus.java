package dev.dopar.internal.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.dopar.internal.backend.standing.Supervisor;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.io.StringWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Formats a {@link Supervisor}'s status reply: a line for the cluster, then one for each worker and program. */
record ClusterStatus(String name, List<List<String>> lines) {
    private record WorkerLine(
            long id,
            long pid,
            String state,
            long program,
            long task,
            long done,
            long heapUsed,
            long heapLimit,
            long restarts) {
        boolean isBusy() {
            return state.equals("busy");
        }
    }

    private record ProgramLine(long id, long pid, String since, String command) {}

    String table() {
        List<String> cluster = lines.get(0);
        List<List<String>> workers = new ArrayList<>();
        workers.add(List.of("WORKER", "PID", "STATE", "TASK", "DONE", "HEAP", "RESTARTS"));
        for (WorkerLine worker : workers()) {
            workers.add(List.of(
                    Long.toString(worker.id()),
                    Long.toString(worker.pid()),
                    worker.state(),
                    worker.isBusy() ? worker.task() + " of program " + worker.program() : "-",
                    Text.number(worker.done()),
                    Text.bytes(worker.heapUsed()) + " of " + Text.bytes(worker.heapLimit()),
                    Long.toString(worker.restarts())));
        }
        List<List<String>> programs = new ArrayList<>();
        programs.add(List.of("PROGRAM", "PID", "ATTACHED", "COMMAND"));
        for (ProgramLine program : programs()) {
            programs.add(List.of(
                    Long.toString(program.id()),
                    Long.toString(program.pid()),
                    age(program.since()),
                    program.command()));
        }
        int starting = Integer.parseInt(cluster.get(5)) - workers().size();
        return "Cluster \"" + name + "\": " + cluster.get(1) + ", process " + cluster.get(2) + ", up "
                + age(cluster.get(3))
                + ", in " + cluster.get(4) + "\n\n" + Text.table(workers)
                + (starting > 0 ? "\n" + Text.count(starting, "more worker") + " starting" : "") + "\n\n"
                + (programs.size() == 1 ? "No program is attached." : Text.table(programs));
    }

    String json() throws IOException {
        List<String> cluster = lines.get(0);
        StringWriter text = new StringWriter();
        try (JsonGenerator json = new JsonFactory().createGenerator(text).useDefaultPrettyPrinter()) {
            json.writeStartObject();
            json.writeStringField("name", name);
            json.writeStringField("version", cluster.get(1));
            json.writeNumberField("pid", Long.parseLong(cluster.get(2)));
            json.writeStringField("started", cluster.get(3));
            json.writeStringField("directory", cluster.get(4));
            json.writeNumberField("size", Integer.parseInt(cluster.get(5)));
            json.writeArrayFieldStart("workers");
            for (WorkerLine worker : workers()) {
                json.writeStartObject();
                json.writeNumberField("id", worker.id());
                json.writeNumberField("pid", worker.pid());
                json.writeStringField("state", worker.state());
                json.writeObjectField("program", worker.isBusy() ? worker.program() : null);
                json.writeObjectField("task", worker.isBusy() ? worker.task() : null);
                json.writeNumberField("tasksDone", worker.done());
                json.writeNumberField("heapUsed", worker.heapUsed());
                json.writeNumberField("heapLimit", worker.heapLimit());
                json.writeNumberField("restarts", worker.restarts());
                json.writeEndObject();
            }
            json.writeEndArray();
            json.writeArrayFieldStart("programs");
            for (ProgramLine program : programs()) {
                json.writeStartObject();
                json.writeNumberField("id", program.id());
                json.writeNumberField("pid", program.pid());
                json.writeStringField("attached", program.since());
                json.writeStringField("command", program.command());
                json.writeEndObject();
            }
            json.writeEndArray();
            json.writeEndObject();
        }
        return text.toString();
    }

    private List<WorkerLine> workers() {
        return linesOf("worker")
                .map(w -> new WorkerLine(
                        number(w, 1),
                        number(w, 2),
                        w.get(3),
                        number(w, 4),
                        number(w, 5),
                        number(w, 6),
                        number(w, 7),
                        number(w, 8),
                        number(w, 9)))
                .toList();
    }

    private List<ProgramLine> programs() {
        return linesOf("program")
                .map(p -> new ProgramLine(number(p, 1), number(p, 2), p.get(3), p.get(4)))
                .toList();
    }

    private Stream<List<String>> linesOf(String kind) {
        return lines.stream().filter(line -> line.get(0).equals(kind));
    }

    private static long number(List<String> line, int position) {
        return Long.parseLong(line.get(position));
    }

    private static String age(String since) {
        return Text.duration(
                Duration.between(Instant.parse(since), Instant.now()).abs());
    }
}
