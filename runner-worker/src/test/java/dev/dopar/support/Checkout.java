package dev.dopar.support;

import java.nio.file.Path;

/** Where the project's files are. Under Maven a test's working directory is a scratch folder, and not its module. */
public final class Checkout {
    /** The folder of the module whose tests are running. */
    public static final Path MODULE =
            Path.of(System.getProperty("basedir", "")).toAbsolutePath().normalize();

    public static final Path ROOT = MODULE.getParent();

    private Checkout() {}

    /** Returns a file that the build has made for this module. */
    public static Path built(String name) {
        return MODULE.resolve("target").resolve(name);
    }
}
