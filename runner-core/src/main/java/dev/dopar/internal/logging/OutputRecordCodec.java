package dev.dopar.internal.logging;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.logging.OutputRecord.Details;
import dev.dopar.internal.logging.OutputRecord.Pair;
import dev.dopar.internal.logging.OutputRecord.Via;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.helpers.BasicMarkerFactory;

/** Encodes and decodes {@link OutputRecord}s. Checkpoints store the format, so it may be extended but not changed. */
public final class OutputRecordCodec {
    private static final Via[] VIAS = Via.values();
    private static final int RAW = 0x10;
    private static final int DETAILED = 0x20;
    private static final int EXTENDED = 0x40;
    private static final int MARKER_DEPTH = 8;

    private OutputRecordCodec() {}

    public static void write(Output out, OutputRecord record) {
        byte[] raw = record.raw();
        Details details = record.details();
        out.writeByte(
                record.via().ordinal() | (raw == null ? 0 : RAW) | (details == Details.NONE ? 0 : DETAILED | EXTENDED));
        out.writeLong(record.time());
        out.writeString(record.thread());
        if (!record.isStream()) {
            out.writeString(record.logger());
            out.writeVarInt(record.level(), false);
        }
        if (raw == null) {
            out.writeString(record.text());
        } else {
            writeBytes(out, raw);
        }
        if (details != Details.NONE) {
            writeMap(out, details.mdc());
            writeMarkers(out, details.markers(), 0);
            out.writeVarInt(details.pairs().size(), true);
            for (Pair pair : details.pairs()) {
                out.writeString(pair.key());
                writePairValue(out, pair.value());
            }
            writeBytes(out, details.thrown());
            StackTraceElement caller = details.caller();
            out.writeString(caller == null ? "" : caller.getClassName() + " " + caller.getMethodName());
            out.writeString(caller == null ? null : caller.getFileName());
            out.writeVarInt(caller == null ? 0 : caller.getLineNumber(), false);
            out.writeString(details.levelName());
            out.writeVarInt(details.nested().size(), true);
            for (String entry : details.nested()) {
                out.writeString(entry);
            }
        }
    }

    public static OutputRecord read(Input in) {
        int flags = in.readByte();
        Via via = VIAS[flags & 0xf];
        long time = in.readLong();
        String thread = in.readString();
        boolean stream = via == Via.STDOUT || via == Via.STDERR;
        String logger = stream ? "" : in.readString();
        int level = stream ? 0 : in.readVarInt(false);
        byte[] raw = (flags & RAW) == 0 ? null : readBytes(in);
        String text = raw == null ? in.readString() : "";
        Details details = (flags & DETAILED) == 0 ? Details.NONE : readDetails(in, (flags & EXTENDED) != 0);
        return new OutputRecord(via, time, thread, logger, level, text, raw, details);
    }

    private static Details readDetails(Input in, boolean extended) {
        Map<String, String> mdc = readMap(in);
        List<Marker> markers = readMarkers(in);
        List<Pair> pairs = readPairs(in);
        byte[] thrown = readBytes(in);
        String[] method = in.readString().split(" ", 2);
        String file = extended ? in.readString() : null;
        int line = extended ? in.readVarInt(false) : -1;
        String levelName = extended ? in.readString() : "";
        List<String> nested = new ArrayList<>();
        for (int i = extended ? in.readVarInt(true) : 0; i > 0; i--) {
            nested.add(in.readString());
        }
        StackTraceElement caller = method.length < 2 ? null : new StackTraceElement(method[0], method[1], file, line);
        return new Details(mdc, markers, pairs, thrown, caller, nested, levelName);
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

    private static void writePairValue(Output out, @Nullable Object value) {
        out.writeByte(
                value instanceof Integer
                        ? 'I'
                        : value instanceof Long
                                ? 'J'
                                : value instanceof Double ? 'D' : value instanceof Boolean ? 'Z' : 'S');
        out.writeString(value == null ? null : value.toString());
    }

    private static List<Pair> readPairs(Input in) {
        List<Pair> pairs = new ArrayList<>();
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
            pairs.add(new Pair(key, value));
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
