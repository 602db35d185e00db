package dev.dopar.internal.value.codec;

import java.awt.Font;

/** Checks that a font's copy has the same face. A copy holds only a name, and Java substitutes for a name that it lacks. */
final class FontFaces {
    private FontFaces() {}

    /** Returns the PostScript name of the face that draws the font, or "" if this JVM can draw no text. */
    static String nameOf(Object font) {
        try {
            return ((Font) font).getPSName();
        } catch (RuntimeException | LinkageError | InternalError e) {
            return "";
        }
    }

    static void require(String face, Object copy) {
        if (!face.isEmpty() && !face.equals(nameOf(copy))) {
            throw new UnsendableException(
                            "is not installed where it arrives, so another would draw in its place",
                            "Send the path of the font's file, and call Font.createFont in the task.",
                            null)
                    .about("The font " + face);
        }
    }
}
