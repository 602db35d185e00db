package dev.dopar.internal.schedule;

import dev.dopar.internal.wire.BlackBox;

/** What a worker's black box shows. {@code foreign} means that it is busy for another program. */
public record Sighting(BlackBox.Phase phase, boolean foreign, long slice, long index) {
    public static final Sighting NOTHING = new Sighting(BlackBox.Phase.IDLE, false, 0, 0);
}
