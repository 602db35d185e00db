package dev.dopar.logging;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.MarkerFactory;

final class WithLogback {
    private static final Logger LOG = LoggerFactory.getLogger("shop");

    private WithLogback() {}

    public static void main(String[] args) throws Exception {
        MDC.put("user", "ann");
        Loop.run(args[0], i -> {
            LOG.info("row {}", i);
            LOG.atWarn().log("fluent");
            Loop.onAnotherThread(() -> LOG.error("from a thread"));
            LOG.debug("too fine");
            LOG.debug(MarkerFactory.getMarker("AUDIT"), "accepted");
            MDC.put("user", "secret");
            LOG.error("denied");
            MDC.put("user", "ann");
            return i;
        });
    }
}
