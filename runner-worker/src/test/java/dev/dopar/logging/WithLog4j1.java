package dev.dopar.logging;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.log4j.FileAppender;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.apache.log4j.MDC;
import org.apache.log4j.NDC;
import org.apache.log4j.PatternLayout;

final class WithLog4j1 {
    private static final Logger LOG = Logger.getLogger("shop");

    static {
        try {
            PatternLayout layout = new PatternLayout("%p %c [%t] %X{user} %X{row} %x %F:%L %m%n");
            Logger.getRootLogger().addAppender(new FileAppender(layout, "program.log", false));
            Logger.getRootLogger().setLevel(Level.INFO);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private WithLog4j1() {}

    public static void main(String[] args) throws Exception {
        Logger captured = Logger.getLogger("shop.detail");
        captured.setLevel(Level.DEBUG);
        MDC.put("user", "ann");
        NDC.push("outer");
        LOG.info("start");
        Loop.run(args[0], i -> {
            MDC.put("row", i);
            NDC.push("inner");
            LOG.info("row " + i);
            LOG.debug("not shown");
            captured.debug("detail");
            LOG.fatal("fatal");
            NDC.pop();
            int row = (Integer) MDC.get("row");
            MDC.remove("row");
            return List.of(MDC.get("user"), row, LOG.isDebugEnabled());
        });
        LOG.info("end");
    }
}
