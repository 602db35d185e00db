package dev.dopar.internal.ship;

import dev.dopar.internal.backend.Exceptions;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.Modules;
import dev.dopar.internal.codec.Unshippable;
import java.lang.reflect.Proxy;

/** Words a {@code ShippingException}. */
public final class Refusals {
    private final Exceptions exceptions;

    Refusals(Exceptions exceptions) {
        this.exceptions = exceptions;
    }

    public RuntimeException ofTask(Object given, Unshippable obstacle) {
        Object task = Captures.unwrapped(given);
        Unshippable problem = task == given ? obstacle : obstacle.insideOutermost();
        problem = problem.depth() == 0 || Proxy.isProxyClass(task.getClass()) ? problem.via("the task", task) : problem;
        boolean viaThis =
                problem.variable().equals("this") || problem.variable().endsWith(".this");
        String why = viaThis ? Captures.whyThis(task) : "";
        return refuse(
                "the task at " + Captures.location(task),
                problem,
                why.isEmpty() ? problem.fix(Captures.home(task)) : why);
    }

    /** Call before anything else reads the task. */
    public void requireOpen(Object task) {
        if (!Modules.isOpen(task.getClass())) {
            throw exceptions.shipping(
                    "Cannot send the task to a worker.\n  It " + Modules.whyClosed(task.getClass()) + ".\n"
                            + Modules.howToOpen(task.getClass()),
                    null);
        }
    }

    RuntimeException ofExport(String name, Object value, Unshippable problem) {
        return refuse("the export `" + name + "`", problem.via(name, value), problem.fix());
    }

    private RuntimeException refuse(String what, Unshippable problem, String fix) {
        String message = "Cannot send " + what + " to a worker.\n  " + problem.problem();
        return exceptions.shipping(fix.isEmpty() ? message : message + "\n" + fix, problem.getCause());
    }
}
