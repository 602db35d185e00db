package dev.dopar.internal.ship;

import dev.dopar.internal.backend.Exceptions;
import dev.dopar.internal.code.Captures;
import dev.dopar.internal.codec.Unshippable;

/** Words a {@code ShippingException}. */
public final class Refusals {
    private final Exceptions exceptions;

    Refusals(Exceptions exceptions) {
        this.exceptions = exceptions;
    }

    public RuntimeException ofTask(Object task, Unshippable obstacle) {
        Unshippable problem = obstacle.depth() == 0 ? obstacle.via("the task", task) : obstacle;
        boolean viaThis =
                problem.variable().equals("this") || problem.variable().endsWith(".this");
        String why = viaThis ? Captures.whyThis(task) : "";
        return refuse(
                "the task at " + Captures.location(task),
                problem,
                why.isEmpty() ? problem.fix(Captures.home(task)) : why);
    }

    RuntimeException ofExport(String name, Object value, Unshippable problem) {
        return refuse("the export `" + name + "`", problem.via(name, value), problem.fix());
    }

    private RuntimeException refuse(String what, Unshippable problem, String fix) {
        String message = "Cannot send " + what + " to a worker.\n  " + problem.problem();
        return exceptions.shipping(fix.isEmpty() ? message : message + "\n" + fix, problem.getCause());
    }
}
