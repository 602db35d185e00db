package com.example;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.apache.logging.log4j.ThreadContext;
import org.slf4j.LoggerFactory;

/** Logs to a file that each start of Log4j would empty. */
public final class App {
    private static final Logger LOG = LogManager.getLogger("shop");

    private App() {}

    /** Prints the file. */
    public static void main(String[] args) throws IOException {
        ThreadContext.put("user", "ann");
        LOG.info("start");
        Log captured = LogFactory.getLog("commons");
        try (Cluster cluster = LocalCluster.start(2)) {
            cluster.foreach(List.of(1, 2), i -> {
                        ThreadContext.put("row", "r" + i);
                        LOG.info("row {}", i);
                        LOG.debug("not shown");
                        LoggerFactory.getLogger("facade").warn("SLF4J");
                        captured.info("Commons Logging");
                        org.apache.log4j.Logger.getLogger("old").error("Log4j 1");
                        return i;
                    })
                    .toList();
        }
        LOG.info("end");
        LogManager.shutdown();
        System.out.print(Files.readString(Path.of("program.log")));
    }
}
