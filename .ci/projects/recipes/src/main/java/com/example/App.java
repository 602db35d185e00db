package com.example;

import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.mockStatic;
import static org.mockito.Mockito.when;

import dev.dopar.Cluster;
import dev.dopar.ShippingException;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import org.jacoco.core.tools.ExecFileLoader;
import org.mockito.MockedStatic;

/** Runs under JaCoCo's agent. */
public final class App {
    private static Connection db;

    static class Prices {
        static int base() {
            return 1;
        }

        int of(int row) {
            return row;
        }
    }

    static final class OnlyOnWorkers {
        static int twice(int row) {
            return 2 * row;
        }
    }

    private App() {}

    /** Prints each recipe's result. */
    public static void main(String[] args) throws IOException {
        String url = "jdbc:h2:mem:";
        try (Cluster cluster = LocalCluster.start(2)) {
            cluster.everywhere(() -> db = DriverManager.getConnection(url));
            System.out.println(
                    cluster.foreach(List.of(1, 2), id -> lookUp(db, id)).toList());
            mocks(cluster);
        }
        coverage();
    }

    private static int lookUp(Connection connection, int id) throws SQLException {
        try (PreparedStatement query = connection.prepareStatement("select 10 * cast(? as int)")) {
            query.setInt(1, id);
            ResultSet rows = query.executeQuery();
            rows.next();
            return rows.getInt(1);
        }
    }

    private static void mocks(Cluster cluster) {
        Prices prices = mock(Prices.class);
        run(cluster, i -> prices.of(i));
        try (MockedStatic<Prices> unused = mockStatic(Prices.class)) {
            run(cluster, i -> Prices.base());
        }
        run(cluster, i -> {
            Prices own = mock(Prices.class);
            when(own.of(i)).thenReturn(42);
            return own.of(i);
        });
    }

    private static void run(Cluster cluster, Task<Integer, ?> task) {
        try {
            System.out.println(
                    cluster.foreach(List.of(1), task).onLog(agentsWarning -> {}).toList());
        } catch (ShippingException e) {
            System.out.println(e.getMessage().lines().toList().get(1));
        }
    }

    private static void coverage() throws IOException {
        String[] agent = ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                .filter(option -> option.startsWith("-javaagent:") && option.contains("jacoco"))
                .toArray(String[]::new);
        try (Cluster cluster = LocalCluster.builder().jvmOptions(agent).start()) {
            cluster.foreach(List.of(1), OnlyOnWorkers::twice).toList();
        }
        ExecFileLoader recorded = new ExecFileLoader();
        recorded.load(new File("jacoco.exec"));
        System.out.println("covered: "
                + recorded.getExecutionDataStore().getContents().stream()
                        .anyMatch(type -> type.getName().endsWith("OnlyOnWorkers") && type.hasHits()));
    }
}
