package dev.dopar.internal.value.codec;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.awt.Font;
import org.junit.jupiter.api.Test;

class FontFacesTest {
    @Test
    void aCopyThatAnotherFaceWouldDrawIsRefusedByName() {
        Font missing = new Font("No Such Face", Font.PLAIN, 12);
        String substitute = FontFaces.nameOf(missing);
        assumeFalse(substitute.isEmpty(), "this JVM can draw no text");
        FontFaces.require(substitute, missing);
        assertThatThrownBy(() -> FontFaces.require("NoSuchFace-Regular", missing))
                .isInstanceOf(UnsendableException.class)
                .hasMessageContaining("The font NoSuchFace-Regular is not installed");
    }
}
