package dev.dopar.internal.value.codec;

import java.text.SimpleDateFormat;
import java.time.Instant;
import java.util.Date;
import java.util.GregorianCalendar;

/** The state of a {@link SimpleDateFormat} that its serial form or its fingerprint leaves out. */
public final class DateFormats {
    /** Fourteen steps of this length pass each month, each day of the week and both halves of the day. */
    private static final long STEP_MILLIS = (29 * 24 + 1) * 3_600_000L;

    private DateFormats() {}

    /** Returns whether two formats differ in what fingerprints leave out, since it depends on the clock or the JDK. */
    public static boolean differInDetail(Object one, Object other) {
        return one instanceof SimpleDateFormat first
                && other instanceof SimpleDateFormat second
                && !(first.get2DigitYearStart()
                                .toInstant()
                                .equals(second.get2DigitYearStart().toInstant())
                        && first.getDateFormatSymbols().equals(second.getDateFormatSymbols())
                        && first.getNumberFormat().equals(second.getNumberFormat()));
    }

    /** A deserialized format has its symbols, but goes by its locale. If the two disagree, the original was told to use the symbols. */
    @SuppressWarnings("DuplicateDateFormatField") // Both the long and the short names are compared.
    static void restoreSymbols(SimpleDateFormat format) {
        if (format.getCalendar().getClass() != GregorianCalendar.class) {
            return;
        }
        SimpleDateFormat byLocale = (SimpleDateFormat) format.clone();
        byLocale.applyPattern("G d MMMM MMM EEEE EEE a");
        SimpleDateFormat bySymbols = (SimpleDateFormat) byLocale.clone();
        bySymbols.setDateFormatSymbols(format.getDateFormatSymbols());
        for (int step = 0; step < 14; step++) {
            Date date = Date.from(Instant.ofEpochMilli(step * STEP_MILLIS));
            if (!byLocale.format(date).equals(bySymbols.format(date))) {
                format.setDateFormatSymbols(format.getDateFormatSymbols());
                return;
            }
        }
    }
}
