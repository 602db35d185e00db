package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.Cluster;
import dev.dopar.support.Await;
import java.util.List;
import org.junit.jupiter.api.Test;

class SequentialTest extends Backends {
    @Override
    protected Cluster open() {
        return Cluster.sequential();
    }

    @Test
    void tasksRunInTheCallingThread() {
        String here = Await.pid() + "/" + Thread.currentThread().getId();
        assertThat(cluster.foreach(
                                List.of(1),
                                i -> Await.pid() + "/" + Thread.currentThread().getId())
                        .toList())
                .containsExactly(here);
        assertThat(cluster.submit(
                                () -> Await.pid() + "/" + Thread.currentThread().getId())
                        .join())
                .isEqualTo(here);
    }
}
