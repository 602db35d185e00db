package dev.dopar.logging;

import java.util.List;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.apache.logging.log4j.MarkerManager;
import org.apache.logging.log4j.ThreadContext;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.config.Configurator;

final class WithLog4j2 {
    private static final Logger LOG = LogManager.getLogger("shop");

    static {
        Configurator.setLevel("shop.detail", Level.DEBUG);
    }

    private WithLog4j2() {}

    public static void main(String[] args) throws Exception {
        Logger captured = LogManager.getFormatterLogger("shop.detail");
        ThreadContext.put("user", "ann");
        ThreadContext.push("outer");
        LOG.info("start");
        Loop.run(args[0], i -> {
            ThreadContext.put("row", "r" + i);
            ThreadContext.push("inner");
            LOG.info(MarkerManager.getMarker("AUDIT"), "row {}", i);
            LOG.debug("not shown");
            captured.debug("detail %03d", i);
            LOG.log(Level.forName("NOTICE", 350), "custom");
            LOG.atWarn().withThrowable(new IllegalStateException("bad")).log("built {}", () -> i);
            LOG.fatal("fatal");
            ThreadContext.pop();
            org.slf4j.LoggerFactory.getLogger("shop").warn("through SLF4J");
            ThreadContext.remove("row");
            return List.of(
                    ThreadContext.get("user"),
                    LOG.isDebugEnabled(),
                    captured.getLevel().name(),
                    LogManager.getContext(false) instanceof LoggerContext);
        });
        LOG.info("end");
    }
}
