package dev.dopar.contract;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import dev.dopar.support.Launched;
import dev.dopar.support.Standing;
import java.io.IOException;
import org.junit.jupiter.api.Tag;

@Tag("slow")
class StandingTest extends Backends.OnThisMachine {
    private Launched supervisor;

    @Override
    protected Cluster open() throws IOException {
        if (supervisor == null) {
            supervisor = Standing.start("contract", 2, "-Xmx200m");
        }
        return LocalCluster.connect("contract");
    }

    @Override
    protected void afterClose() throws Exception {
        Standing.stop(supervisor);
    }
}
