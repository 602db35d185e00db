package dev.dopar.internal.value.codec;

import java.net.URL;
import java.text.SimpleDateFormat;
import java.util.Calendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Describes, for comparisons and fingerprints, the logical state of JDK objects whose serial forms also hold scratch
 * space, caches or the current time.
 */
final class JdkLogicalState {
    private JdkLogicalState() {}

    /** Adds the value's logical state to {@code content}, or returns false if its serial form serves as well. */
    static boolean addTo(ObjectContent content, Object value) {
        String packageName = value.getClass().getPackageName();
        if (value instanceof SimpleDateFormat format) {
            content.add("pattern", format.toPattern());
            content.add(
                    "months", List.of(format.getDateFormatSymbols().getMonths()).toString());
            addSettings(content, format.getCalendar());
        } else if (value instanceof Calendar calendar) {
            content.add("timeInMillis", calendar.getTimeInMillis());
            addSettings(content, calendar);
        } else if (value instanceof Throwable thrown) {
            content.add("message", thrown.getMessage());
            content.add("cause", thrown.getCause());
        } else if (value instanceof IdentityHashMap
                || (value instanceof HashMap && !(value instanceof LinkedHashMap))
                || (value instanceof HashSet && !(value instanceof LinkedHashSet))
                || value instanceof ConcurrentHashMap) {
            content.add("", new ObjectContent.Unordered(value));
        } else if (value instanceof Vector<?> vector) {
            content.add("", vector.toArray());
        } else if (value instanceof StringBuilder
                || value instanceof StringBuffer
                || value instanceof URL
                || value instanceof Locale
                || packageName.equals("java.time")) {
            content.add("", value.toString());
        } else {
            return false;
        }
        return true;
    }

    private static void addSettings(ObjectContent content, Calendar calendar) {
        content.add("timeZone", calendar.getTimeZone().getID());
        content.add("lenient", calendar.isLenient());
        content.add("calendarType", calendar.getCalendarType());
        content.add("firstDayOfWeek", calendar.getFirstDayOfWeek());
        content.add("minimalDaysInFirstWeek", calendar.getMinimalDaysInFirstWeek());
    }
}
