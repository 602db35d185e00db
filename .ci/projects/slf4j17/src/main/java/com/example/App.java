package com.example;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.util.List;
import org.apache.commons.logging.LogFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.MarkerFactory;

/** Logs through SLF4J 1.7. */
public final class App {
    private static final Logger LOG = LoggerFactory.getLogger("shop");

    private App() {}

    /** Prints the entries, and then takes them as data. */
    public static void main(String[] args) {
        MDC.put("user", "ann");
        try (Cluster cluster = LocalCluster.start(2)) {
            cluster.foreach(List.of(1, 2), App::row).toList();
            cluster.foreach(List.of(3), App::row)
                    .onLog(entry -> System.out.println(entry + " " + entry.level() + " " + entry.markers()))
                    .toList();
        }
    }

    private static int row(int row) {
        LOG.info(MarkerFactory.getMarker("AUDIT"), "row {}", row);
        LOG.debug("not shown");
        LogFactory.getLog("commons").warn("failed", new IllegalStateException("bad"));
        return row;
    }
}
