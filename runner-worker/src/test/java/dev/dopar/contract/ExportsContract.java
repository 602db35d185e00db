package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.Env;
import dev.dopar.Job;
import dev.dopar.Key;
import dev.dopar.ShippingException;
import dev.dopar.TaskContext;
import dev.dopar.support.Await;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

abstract class ExportsContract extends Contract {
    private static final Key<Integer> X = Key.of("x");
    private static final Key<int[]> TABLE = Key.of("table");

    ExportsContract(Backends backend) {
        super(backend);
    }

    @AfterEach
    void clearTheClustersScope() {
        cluster.env().retainOnly(name -> false);
    }

    @Test
    void eachJobAndCallSeesTheValueOfItsTime() {
        Job<Integer, Integer> job = cluster.foreach(upTo(1), i -> X.get());
        for (int x = 1; x <= 2; x++) {
            assertThat(job.export(X, x).toList()).containsExactly(x);
            cluster.env().put(X, -x);
            assertThat(job.toList()).containsExactly(-x);
            assertThat(cluster.submit(X::get).join()).isEqualTo(-x);
        }
    }

    @Test
    void aClusterValueIsCopiedAtPutAndCrossesOnce() {
        int[] table = {7};
        cluster.env().put(TABLE, table);
        table[0] = 8;
        Set<String> copies = new HashSet<>();
        for (int job = 0; job < 5; job++) {
            copies.addAll(cluster.foreach(
                            upTo(10),
                            i -> TABLE.get()[0] + " " + Await.pid() + " " + System.identityHashCode(TABLE.get()))
                    .toList());
        }
        assertThat(copies).hasSizeLessThanOrEqualTo(cluster.workers()).allMatch(copy -> copy.startsWith("7 "));
    }

    @Test
    void aJobsExportHidesTheClustersAndExplainSaysSo() {
        int[] table = {1};
        cluster.env().put(X, 1);
        Job<Integer, Integer> job = cluster.foreach(upTo(1), i -> X.get() * table[0])
                .export(cluster.env().child("run").put(X, 2))
                .export(TABLE, table);
        assertThat(job.toList()).containsExactly(2);
        assertThat(job.explain().toString())
                .contains(
                        "in run; hides the one in cluster",
                        "hidden by the one in run",
                        "both captured and exported as table");
    }

    @Test
    void aMissingKeyNamesTheScopesAndTheNearestNames() {
        Job<Integer, Object> job = cluster.foreach(upTo(1), i -> Key.of("tabel").get())
                .export(Env.named("run").put(TABLE, new int[0]));
        assertThat(failureOf(job::toList))
                .hasMessageContaining("Searched: job -> run -> cluster. Nearest names: table.");
    }

    @Test
    void aTaskSeesItsEnvironmentReadOnly() {
        cluster.env().put(X, 1);
        assertThat((String) once(
                        i -> TaskContext.current().env().where(X).orElseThrow().name()))
                .isEqualTo("cluster");
        assertThat(failureOf(
                        () -> once(i -> TaskContext.current().env().assign(X, 2).name())))
                .hasMessageContaining("read-only");
    }

    @Test
    void whatCannotTravelIsRefusedWhenItIsPut() {
        assertThatThrownBy(() -> cluster.env().put(Key.of("pool"), List.of(new Thread())))
                .isInstanceOf(ShippingException.class)
                .hasMessageContainingAll("the export `pool`", "[0] (java.lang.Thread)");
        assertThat(cluster.env().names()).isEmpty();
    }
}
