package dev.dopar.internal.log4j;

import dev.dopar.internal.log.Logged;
import java.util.List;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.Marker;
import org.apache.logging.log4j.MarkerManager;
import org.jspecify.annotations.Nullable;
import org.slf4j.helpers.BasicMarkerFactory;

/** Converts between Log4j 2's entries and dopar's, in the program and on workers. */
public final class Log4j2Entries {
    private Log4j2Entries() {}

    public static Logged toLogged(
            String logger,
            Level level,
            @Nullable Marker marker,
            String text,
            List<String> nested,
            Logged.Details details) {
        return Logged.call(
                Logged.Via.LOG4J2,
                logger,
                -level.intLevel(),
                String.valueOf(text),
                details.marked(marker == null ? List.of() : List.of(toSlf4j(marker)), List.of())
                        .fromLog4j(nested, level.name()));
    }

    static Level levelOf(Logged logged) {
        return logged.via() == Logged.Via.LOG4J2
                ? Level.forName(logged.details().levelName(), -logged.level())
                : Level.valueOf(logged.slf4jLevel().name());
    }

    static @Nullable Marker markerOf(Logged logged) {
        List<org.slf4j.Marker> markers = logged.details().markers();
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
