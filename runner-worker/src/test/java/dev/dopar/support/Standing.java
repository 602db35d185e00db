package dev.dopar.support;

import dev.dopar.internal.backend.launch.SupervisorChannel;
import dev.dopar.internal.backend.standing.ClusterHome;
import dev.dopar.internal.backend.standing.Supervisor;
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
            try (SupervisorChannel channel = ClusterHome.named(name).connect()) {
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
