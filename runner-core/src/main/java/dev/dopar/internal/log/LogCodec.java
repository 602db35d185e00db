package dev.dopar.internal.log;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.codec.Builtin;
import dev.dopar.internal.log.Logged.Details;
import dev.dopar.internal.log.Logged.Via;
import dev.dopar.internal.text.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.KeyValuePair;
import org.slf4j.helpers.BasicMarkerFactory;

/** The encoding of {@link Logged}. Checkpoints store it, so it may be extended but never changed. */
public final class LogCodec {
    private static final Via[] VIAS = Via.values();
    private static final int RAW = 0x10;
    private static final int DETAILED = 0x20;
    private static final int MARKER_DEPTH = 8;

    private LogCodec() {}

    public static void write(Output out, Logged logged) {
        byte[] raw = logged.raw();
        Details details = logged.details();
        out.writeByte(logged.via().ordinal() | (raw == null ? 0 : RAW) | (details == Details.NONE ? 0 : DETAILED));
        out.writeLong(logged.time());
        out.writeString(logged.thread());
        if (!logged.isStream()) {
            out.writeString(logged.logger());
            out.writeVarInt(logged.level(), false);
        }
        if (raw == null) {
            out.writeString(logged.text());
        } else {
            writeBytes(out, raw);
        }
        if (details != Details.NONE) {
            writeMap(out, details.mdc());
            writeMarkers(out, details.markers(), 0);
            out.writeVarInt(details.pairs().size(), true);
            for (KeyValuePair pair : details.pairs()) {
                out.writeString(pair.key);
                writePairValue(out, pair.value);
            }
            writeBytes(out, details.thrown());
            out.writeString(details.caller());
        }
    }

    public static Logged read(Input in) {
        int flags = in.readByte();
        Via via = VIAS[flags & 0xf];
        long time = in.readLong();
        String thread = in.readString();
        boolean stream = via == Via.STDOUT || via == Via.STDERR;
        String logger = stream ? "" : in.readString();
        int level = stream ? 0 : in.readVarInt(false);
        byte[] raw = (flags & RAW) == 0 ? null : readBytes(in);
        String text = raw == null ? in.readString() : "";
        Details details = (flags & DETAILED) == 0
                ? Details.NONE
                : new Details(readMap(in), readMarkers(in), readPairs(in), readBytes(in), in.readString());
        return new Logged(via, time, thread, logger, level, text, raw, details);
    }

    public static void writeBytes(Output out, byte[] bytes) {
        out.writeVarInt(bytes.length, true);
        out.writeBytes(bytes);
    }

    public static byte[] readBytes(Input in) {
        return in.readBytes(in.readVarInt(true));
    }

    public static void writeMap(Output out, Map<String, String> map) {
        out.writeVarInt(map.size(), true);
        for (Map.Entry<String, String> entry : map.entrySet()) {
            out.writeString(entry.getKey());
            out.writeString(entry.getValue());
        }
    }

    public static Map<String, String> readMap(Input in) {
        Map<String, String> map = new HashMap<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            map.put(in.readString(), in.readString());
        }
        return Collections.unmodifiableMap(map);
    }

    /** Keeps numbers and truth values as they are, for structured appenders, and turns all else into text. */
    public static KeyValuePair plain(KeyValuePair pair) {
        return Builtin.isSimple(pair.value) ? pair : new KeyValuePair(pair.key, Text.safely(pair.value));
    }

    private static void writePairValue(Output out, @Nullable Object value) {
        out.writeByte(
                value instanceof Integer
                        ? 'I'
                        : value instanceof Long
                                ? 'J'
                                : value instanceof Double ? 'D' : value instanceof Boolean ? 'Z' : 'S');
        out.writeString(value == null ? null : value.toString());
    }

    private static List<KeyValuePair> readPairs(Input in) {
        List<KeyValuePair> pairs = new ArrayList<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            String key = in.readString();
            int type = in.readByte();
            String text = in.readString();
            Object value = switch (type) {
                case 'I' -> Integer.valueOf(text);
                case 'J' -> Long.valueOf(text);
                case 'D' -> Double.valueOf(text);
                case 'Z' -> Boolean.valueOf(text);
                default -> text;
            };
            pairs.add(new KeyValuePair(key, value));
        }
        return pairs;
    }

    private static void writeMarkers(Output out, List<Marker> markers, int depth) {
        out.writeVarInt(markers.size(), true);
        for (Marker marker : markers) {
            out.writeString(marker.getName());
            List<Marker> references = new ArrayList<>();
            if (depth < MARKER_DEPTH) {
                marker.iterator().forEachRemaining(references::add);
            }
            writeMarkers(out, references, depth + 1);
        }
    }

    private static List<Marker> readMarkers(Input in) {
        List<Marker> markers = new ArrayList<>();
        for (int i = in.readVarInt(true); i > 0; i--) {
            Marker marker = new BasicMarkerFactory().getDetachedMarker(in.readString());
            readMarkers(in).forEach(marker::add);
            markers.add(marker);
        }
        return markers;
    }
}
