package dev.dopar.contract;

import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;

class LocalTest extends Backends.OnThisMachine {
    @Override
    protected Cluster open() {
        return LocalCluster.builder()
                .workers(2)
                .jvmOptions("-Xmx200m", "-XX:TieredStopAtLevel=1")
                .start();
    }
}
