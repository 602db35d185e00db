package dev.dopar.internal.logging.log4j;

import dev.dopar.internal.logging.OutputRecord;
import java.util.List;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.Marker;
import org.apache.logging.log4j.MarkerManager;
import org.jspecify.annotations.Nullable;
import org.slf4j.helpers.BasicMarkerFactory;

/** Converts between Log4j 2's events and {@link OutputRecord}s, both in the program and on workers. */
public final class Log4j2Events {
    private Log4j2Events() {}

    public static OutputRecord toOutputRecord(
            String logger,
            Level level,
            @Nullable Marker marker,
            String text,
            List<String> nested,
            OutputRecord.Details details) {
        return OutputRecord.call(
                OutputRecord.Via.LOG4J2,
                logger,
                -level.intLevel(),
                String.valueOf(text),
                details.marked(marker == null ? List.of() : List.of(toSlf4j(marker)), List.of())
                        .fromLog4j(nested, level.name()));
    }

    static Level levelOf(OutputRecord record) {
        return record.via() == OutputRecord.Via.LOG4J2
                ? Level.forName(record.details().levelName(), -record.level())
                : Level.valueOf(record.slf4jLevel().name());
    }

    static @Nullable Marker markerOf(OutputRecord record) {
        List<org.slf4j.Marker> markers = record.details().markers();
        return markers.isEmpty() ? null : fromSlf4j(markers.get(0));
    }

    private static org.slf4j.Marker toSlf4j(Marker marker) {
        org.slf4j.Marker copy = new BasicMarkerFactory().getDetachedMarker(marker.getName());
        for (Marker parent : marker.hasParents() ? marker.getParents() : new Marker[0]) {
            copy.add(toSlf4j(parent));
        }
        return copy;
    }

    private static Marker fromSlf4j(org.slf4j.Marker marker) {
        Marker own = MarkerManager.getMarker(marker.getName());
        marker.iterator().forEachRemaining(parent -> own.addParents(fromSlf4j(parent)));
        return own;
    }
}
