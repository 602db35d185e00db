package dev.dopar.internal.value.codec;

import java.awt.Point;
import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.awt.image.DirectColorModel;
import java.awt.image.IndexColorModel;
import java.awt.image.Raster;
import java.awt.image.WritableRaster;
import java.util.Arrays;
import java.util.Hashtable;
import java.util.Objects;

/** Copies a {@link BufferedImage}. This class is loaded only when needed, since a runtime may lack java.desktop. */
@SuppressWarnings("JdkObsolete") // BufferedImage takes a Hashtable
final class ImageCodec extends Codec {
    private static final int[] STANDARD_SPACES = {
        ColorSpace.CS_sRGB, ColorSpace.CS_GRAY, ColorSpace.CS_LINEAR_RGB, ColorSpace.CS_CIEXYZ, ColorSpace.CS_PYCC
    };

    @Override
    public void encode(Encoder to, Object value) {
        BufferedImage image = (BufferedImage) value;
        ColorModel colors = image.getColorModel();
        Hashtable<String, Object> properties = new Hashtable<>();
        for (String name : Objects.requireNonNullElse(image.getPropertyNames(), new String[0])) {
            properties.put(name, image.getProperty(name));
        }
        int[] header = {
            image.getWidth(),
            image.getHeight(),
            image.getType(),
            colors.getTransferType(),
            colors.getPixelSize(),
            colors.getTransparency(),
            colors.isAlphaPremultiplied() ? 1 : 0,
            colors instanceof IndexColorModel indexed ? indexed.getTransparentPixel() : -1
        };
        writeParts(
                to,
                value,
                header,
                colors.getClass(),
                detailsOf(colors),
                spaceOf(colors.getColorSpace()),
                properties,
                image.getRaster().getDataElements(0, 0, image.getWidth(), image.getHeight(), null));
    }

    @Override
    public Object decode(Decoder from, Class<?> type) {
        Object[] parts = readParts(from, BufferedImage.class);
        int[] header = (int[]) parts[0];
        boolean standard = header[2] != BufferedImage.TYPE_CUSTOM && parts[1] != IndexColorModel.class;
        // An image of a standard type has a layout of its own, which code that reads its buffer relies on.
        BufferedImage pattern = standard ? new BufferedImage(1, 1, header[2]) : null;
        ColorModel colors = pattern == null ? colorsOf(parts, header) : pattern.getColorModel();
        WritableRaster raster = pattern == null
                ? colors.createCompatibleWritableRaster(header[0], header[1])
                : Raster.createWritableRaster(
                        pattern.getSampleModel().createCompatibleSampleModel(header[0], header[1]), new Point());
        raster.setDataElements(0, 0, header[0], header[1], parts[5]);
        Hashtable<?, ?> properties = (Hashtable<?, ?>) parts[4];
        return new BufferedImage(
                colors, raster, colors.isAlphaPremultiplied(), properties.isEmpty() ? null : properties);
    }

    @Override
    public String nameOf(Object owner, int position, Object part) {
        return position == 5 ? "pixels" : "";
    }

    private static int[] detailsOf(ColorModel colors) {
        if (colors.getClass() == IndexColorModel.class) {
            int[] palette = new int[((IndexColorModel) colors).getMapSize()];
            ((IndexColorModel) colors).getRGBs(palette);
            return palette;
        } else if (colors.getClass() == DirectColorModel.class) {
            return Arrays.copyOf(((DirectColorModel) colors).getMasks(), 4);
        } else if (colors.getClass() == ComponentColorModel.class) {
            return colors.getComponentSize();
        }
        throw UnsendableTypes.of(colors.getClass());
    }

    private static Object spaceOf(ColorSpace space) {
        for (int standard : STANDARD_SPACES) {
            if (space == ColorSpace.getInstance(standard)) {
                return standard;
            }
        }
        return space;
    }

    private static ColorModel colorsOf(Object[] parts, int[] header) {
        int[] details = (int[]) parts[2];
        ColorSpace space =
                parts[3] instanceof Integer standard ? ColorSpace.getInstance(standard) : (ColorSpace) parts[3];
        boolean hasAlpha = header[5] != ColorModel.OPAQUE;
        if (parts[1] == IndexColorModel.class) {
            return new IndexColorModel(header[4], details.length, details, 0, hasAlpha, header[7], header[3]);
        } else if (parts[1] == DirectColorModel.class) {
            return new DirectColorModel(
                    space, header[4], details[0], details[1], details[2], details[3], header[6] == 1, header[3]);
        }
        hasAlpha = details.length > space.getNumComponents();
        return new ComponentColorModel(space, details, hasAlpha, header[6] == 1, header[5], header[3]);
    }
}
