package dev.dopar;

import dev.dopar.internal.closure.ClosureManifest;

/** A description of what a job would send to each worker, from {@link Job#explain()}. Immutable. */
public final class Shipment {
    private final ClosureManifest manifest;

    Shipment(ClosureManifest manifest) {
        this.manifest = manifest;
    }

    /** {@return the size of the task, its static fields and its exports, the cluster's included} */
    public long bytes() {
        return manifest.bytes();
    }

    /** {@return a table of each capture, static field and export by name, type and size, largest first} */
    @Override
    public String toString() {
        return manifest.toString();
    }
}
