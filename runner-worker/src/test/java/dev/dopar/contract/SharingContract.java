package dev.dopar.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Await;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

abstract class SharingContract extends Contract {
    private static final int QUICK_JOBS = 20;

    SharingContract(Backends backend) {
        super(backend);
    }

    @Test
    void aJobThatWasSmallLastTimeIsStillSharedOutWhenItIsSlow() {
        for (int job = 0; job <= QUICK_JOBS; job++) {
            Path released = job < QUICK_JOBS ? null : temp.resolve("released");
            List<Integer> results = cluster.foreach(upTo(4), i -> {
                        if (released != null && i == 0) {
                            Await.file(released);
                        } else if (released != null && i == 1) {
                            Await.touch(released);
                        }
                        return i;
                    })
                    .toList();
            assertThat(results).isEqualTo(upTo(4));
        }
    }
}
