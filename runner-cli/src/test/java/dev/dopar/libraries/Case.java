package dev.dopar.libraries;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a class, nested in a topic, as a small program whose {@code static void run()} prints to stdout and runs its
 * loops through {@link Loops}. With a class each, cases share no static fields and no lambdas.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@interface Case {
    Expect value();

    /** Words that one warning, or the refusal, must hold. */
    String[] naming() default {};

    /** What is right on workers. */
    enum Expect {
        /** The plain loop's output, and no warning. */
        SAME,
        /** A warning with the words. The output may differ, but the program runs to its end. */
        WARNED,
        /** A {@code ShippingException}, or a task that is {@code NOT_SHIPPABLE}, with the words. */
        REFUSED
    }
}
