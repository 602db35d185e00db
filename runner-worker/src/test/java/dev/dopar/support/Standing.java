package dev.dopar.support;

import dev.dopar.internal.launch.LineChannel;
import dev.dopar.internal.standing.ClusterHome;
import dev.dopar.internal.standing.Supervisor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A standing cluster's supervisor, as a child of the test. */
public final class Standing {
    private Standing() {}

    public static Launched start(String name, int workers, String... jvmOptions) throws IOException {
        List<Object> arguments = new ArrayList<>(List.of(Supervisor.class, name, workers));
        Collections.addAll(arguments, (Object[]) jvmOptions);
        Launched supervisor = Launched.java(arguments.toArray());
        Await.until("the supervisor answers", () -> {
            try (LineChannel channel = ClusterHome.named(name).connect()) {
                return channel != null;
            }
        });
        return supervisor;
    }

    public static void stop(Launched supervisor) throws IOException, InterruptedException {
        supervisor.process.destroy();
        supervisor.expect(143);
    }
}
