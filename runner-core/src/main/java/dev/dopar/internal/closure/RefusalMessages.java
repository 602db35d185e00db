package dev.dopar.internal.closure;

import dev.dopar.internal.backend.ApiExceptions;
import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ModuleAccessMessages;
import dev.dopar.internal.value.codec.UnsendableException;
import java.lang.reflect.Proxy;

/** Builds the {@code ShippingException} for a task or export that cannot be sent, with the reason and the fix. */
public final class RefusalMessages {
    private final ApiExceptions exceptions;

    RefusalMessages(ApiExceptions exceptions) {
        this.exceptions = exceptions;
    }

    public RuntimeException ofTask(Object given, UnsendableException cause) {
        Object task = CapturedVariables.unwrapped(given);
        UnsendableException problem = task == given ? cause : cause.insideOutermost();
        problem = problem.depth() == 0 || Proxy.isProxyClass(task.getClass()) ? problem.via("the task", task) : problem;
        boolean viaThis =
                problem.variable().equals("this") || problem.variable().endsWith(".this");
        String why = viaThis ? CapturedVariables.explainCapturedThis(task) : "";
        return refuse(
                "the task at " + CapturedVariables.location(task),
                problem,
                why.isEmpty() ? problem.fix(CapturedVariables.hostClassOf(task)) : why);
    }

    /** Throws if the task's module is closed to dopar. Call before anything else reads the task. */
    public void requireOpen(Object task) {
        if (!ModuleAccessMessages.isOpen(task.getClass())) {
            throw exceptions.shipping(
                    "Cannot send the task to a worker.\n  It " + ModuleAccessMessages.whyClosed(task.getClass()) + ".\n"
                            + ModuleAccessMessages.howToOpen(task.getClass()),
                    null);
        }
    }

    RuntimeException ofExport(String name, Object value, UnsendableException problem) {
        return refuse("the export `" + name + "`", problem.via(name, value), problem.fix());
    }

    private RuntimeException refuse(String what, UnsendableException problem, String fix) {
        String message = "Cannot send " + what + " to a worker.\n  " + problem.problem();
        return exceptions.shipping(fix.isEmpty() ? message : message + "\n" + fix, problem.getCause());
    }
}
