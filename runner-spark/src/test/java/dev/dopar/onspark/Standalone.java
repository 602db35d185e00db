package dev.dopar.onspark;

import dev.dopar.support.Await;
import dev.dopar.support.Launched;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A master and a worker for each name of the loopback address, since Spark speculates only on another host. */
final class Standalone implements AutoCloseable {
    final String url;

    private final List<Launched> daemons = new ArrayList<>();

    Standalone(Path directory) throws IOException {
        Launched master = start("master.Master", "--host", "127.0.0.1", "--port", 0, "--webui-port", 0);
        Await.until("the master listens", () -> (master.out() + master.err()).contains("Starting Spark master at "));
        url = (master.out() + master.err()).replaceAll("(?s).*Starting Spark master at (\\S+).*", "$1");
        for (String host : List.of("127.0.0.1", "localhost")) {
            start(
                    "worker.Worker",
                    "--host",
                    host,
                    "--webui-port",
                    0,
                    "--cores",
                    1,
                    "--memory",
                    "1g",
                    "--work-dir",
                    directory.resolve(host),
                    url);
        }
    }

    private Launched start(String type, Object... arguments) throws IOException {
        List<Object> command =
                new ArrayList<>(ManagementFactory.getRuntimeMXBean().getInputArguments());
        Collections.addAll(
                command,
                "-XX:TieredStopAtLevel=1",
                "-Dspark.master.rest.enabled=false",
                "-Dspark.log.structuredLogging.enabled=false",
                "org.apache.spark.deploy." + type);
        Collections.addAll(command, arguments);
        daemons.add(Launched.javaOn(System.getenv("SPARK_HOME") + "/jars/*", command.toArray()));
        return daemons.get(daemons.size() - 1);
    }

    @Override
    public void close() throws IOException {
        for (Launched daemon : daemons) {
            List<ProcessHandle> executors = daemon.process.descendants().toList();
            daemon.close();
            daemon.process.onExit().join();
            executors.forEach(executor -> Await.exit(executor.pid()));
        }
    }
}
