package dev.dopar.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * Records when each slot was busy and when tasks ended, for the report's charts. Times are nanoseconds since the report
 * began. The number of steps is fixed, so their length doubles as the job goes on.
 */
final class Timeline {
    private static final int STEPS = 512;
    private static final int MAX_LANES = 256;

    private static final class Lane {
        final long[] busy = new long[STEPS];
        final long[] failures = new long[STEPS];
    }

    private final List<Lane> lanes = new ArrayList<>();
    private final long[] ended = new long[STEPS];
    private long step = 250_000;

    void busy(int slot, long from, long to, boolean failed) {
        int last = stepAt(to);
        while (lanes.size() <= Math.min(slot, MAX_LANES - 1)) {
            lanes.add(new Lane());
        }
        for (int i = stepAt(from); slot < MAX_LANES && i <= last; i++) {
            lanes.get(slot).busy[i] += Math.min(to, (i + 1) * step) - Math.max(from, i * step);
            lanes.get(slot).failures[i] += failed ? 1 : 0;
        }
    }

    /** Spreads tasks that ran one after another evenly over their time. */
    void ended(long from, long to, int count) {
        int last = stepAt(to);
        long counted = 0;
        for (int i = stepAt(from); i <= last; i++) {
            long soFar = i == last
                    ? count
                    : (long) ((double) count * (double) ((i + 1) * step - from) / (double) (to - from));
            ended[i] += soFar - counted;
            counted = soFar;
        }
    }

    /** Describes the timeline. A slot has a character per step: x for a failure, or else the ninths that were busy. */
    Map<String, Object> describe(long now) {
        int steps = stepAt(now) + 1;
        List<String> texts = new ArrayList<>();
        for (Lane lane : lanes) {
            StringBuilder text = new StringBuilder();
            for (int i = 0; i < steps; i++) {
                text.append(
                        lane.failures[i] > 0 ? 'x' : (char) ('0' + Math.min(9, (9 * lane.busy[i] + step - 1) / step)));
            }
            texts.add(text.toString());
        }
        return Map.of("step", step / 1000, "lanes", texts, "ended", Arrays.copyOf(ended, steps));
    }

    private int stepAt(long time) {
        while (time / step >= STEPS) {
            step *= 2;
            halve(ended);
            for (Lane lane : lanes) {
                halve(lane.busy);
                halve(lane.failures);
            }
        }
        return (int) (time / step);
    }

    private static void halve(long[] values) {
        Arrays.setAll(values, i -> i < STEPS / 2 ? values[2 * i] + values[2 * i + 1] : 0);
    }
}
