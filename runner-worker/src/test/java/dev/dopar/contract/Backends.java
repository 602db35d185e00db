package dev.dopar.contract;

import dev.dopar.Cluster;
import dev.dopar.support.LeakCheck;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;
import org.slf4j.LoggerFactory;

/** The contract suite. A subclass names a back end, and every part that applies runs against it. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@ExtendWith(LeakCheck.class)
public abstract class Backends {
    protected Cluster cluster;

    /** With two workers, if it has processes. */
    protected abstract Cluster open() throws Exception;

    protected void afterClose() throws Exception {}

    /** In the application's own logging backend. */
    protected void setDebug(String logger, boolean on) {
        LogbackLevels.setDebug(logger, on);
    }

    private static final class LogbackLevels {
        static void setDebug(String logger, boolean on) {
            ((ch.qos.logback.classic.Logger) LoggerFactory.getLogger(logger))
                    .setLevel(on ? ch.qos.logback.classic.Level.DEBUG : null);
        }
    }

    protected boolean limitsRates() {
        return true;
    }

    /** A cluster whose state no other test sees. */
    protected Cluster openAnother() throws Exception {
        return open();
    }

    @BeforeAll
    void start() throws Exception {
        cluster = open();
    }

    @AfterAll
    void stop() throws Exception {
        try {
            cluster.close();
        } finally {
            afterClose();
        }
    }

    @Nested
    class Results extends ResultsContract {
        Results() {
            super(Backends.this);
        }
    }

    @Nested
    class Sharing extends SharingContract {
        Sharing() {
            super(Backends.this);
        }
    }

    @Nested
    class Printing extends OutputContract {
        Printing() {
            super(Backends.this);
        }
    }

    @Nested
    class Values extends ValuesContract {
        Values() {
            super(Backends.this);
        }
    }

    @Nested
    class Exporting extends ExportsContract {
        Exporting() {
            super(Backends.this);
        }
    }

    @Nested
    class Failures extends FailuresContract {
        Failures() {
            super(Backends.this);
        }
    }

    @Nested
    class CrossChecks extends CrossCheckContract {
        CrossChecks() {
            super(Backends.this);
        }
    }

    @Nested
    class Checkpoints extends CheckpointContract {
        Checkpoints() {
            super(Backends.this);
        }
    }

    @Nested
    class Controls extends ControlsContract {
        Controls() {
            super(Backends.this);
        }
    }

    @Nested
    class Reports extends ReportContract {
        Reports() {
            super(Backends.this);
        }
    }

    /** For back ends whose tasks run in other processes. */
    public abstract static class WithProcesses extends Backends {
        @Nested
        class Globals extends GlobalsContract {
            Globals() {
                super(WithProcesses.this);
            }
        }

        @Nested
        class ObservedFields extends ObservedFieldsContract {
            ObservedFields() {
                super(WithProcesses.this);
            }
        }

        @Nested
        class Crashes extends CrashContract {
            Crashes() {
                super(WithProcesses.this);
            }
        }

        @Nested
        class Sharing extends SharingContract {
            Sharing() {
                super(WithProcesses.this);
            }
        }
    }

    /** For back ends that hear from a task while it runs, and can move its neighbours. */
    public abstract static class OnThisMachine extends WithProcesses {
        @Nested
        class Liveness extends LivenessContract {
            Liveness() {
                super(OnThisMachine.this);
            }
        }
    }
}
