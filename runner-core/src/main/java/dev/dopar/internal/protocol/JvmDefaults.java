package dev.dopar.internal.protocol;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.value.codec.ByteOutput;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.SimpleTimeZone;
import java.util.TimeZone;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of a JVM's time zone, locales and system properties. Each job carries the program's snapshot and workers
 * apply it, so that a task behaves as it would in the program.
 */
public final class JvmDefaults {
    /** The property that lists the properties set by a worker's own JVM options. Those are never overwritten. */
    public static final String PINNED = "dopar.worker.pinned";

    /** Prefixes of the properties that are not copied: they describe the JVM, or set up the worker's own logging. */
    private static final List<String> UNCOPIED_PREFIXES = List.of(
            "java.class.version",
            "java.home",
            "java.library.path",
            "java.runtime.",
            "java.specification.",
            "java.system.class.loader",
            "java.util.logging.",
            "java.vendor",
            "java.version",
            "java.vm.",
            "jdk.debug",
            "jdk.launcher.",
            "jdk.module.",
            "com.sun.management.",
            "sun.",
            "os.",
            "user.dir",
            "user.timezone",
            "file.encoding",
            "native.encoding",
            "stdin.encoding",
            "slf4j.",
            "dopar.worker.");

    /** On a worker: the original value, or null, of each property that a snapshot has set. */
    private static final Map<String, @Nullable String> REPLACED = new HashMap<>();

    private static volatile @Nullable JvmDefaults latest;
    private static volatile @Nullable JvmDefaults decoded;

    /** On a worker: the snapshot applied last, and this JVM's state just after. A task may have changed that since. */
    private static @Nullable JvmDefaults applied;

    private static @Nullable JvmDefaults afterApplying;

    private final String zone;
    private final int zoneOffset;
    private final Locale[] locales;
    private final Map<String, String> properties;

    /** All of this JVM's properties when they were last found to match this snapshot, for a quick comparison. */
    private volatile @Nullable Map<Object, Object> source;

    private volatile byte @Nullable [] encoded;

    private JvmDefaults(String zone, int zoneOffset, Locale[] locales, Map<String, String> properties) {
        this.zone = zone;
        this.zoneOffset = zoneOffset;
        this.locales = locales;
        this.properties = properties;
    }

    /** Returns this JVM's defaults. It returns the same object for as long as nothing changes. */
    public static JvmDefaults current() {
        TimeZone zone = TimeZone.getDefault();
        Locale[] locales = {
            Locale.getDefault(), Locale.getDefault(Locale.Category.FORMAT), Locale.getDefault(Locale.Category.DISPLAY)
        };
        Properties all = System.getProperties();
        JvmDefaults known = latest;
        if (known != null
                && !(known.zone.equals(zone.getID())
                        && known.zoneOffset == zone.getRawOffset()
                        && Arrays.equals(known.locales, locales))) {
            known = null;
        } else if (known != null && all.equals(known.source)) {
            return known;
        }
        Map<Object, Object> source = new HashMap<>(all);
        Map<String, String> properties = new HashMap<>();
        boolean hasDefaults = false;
        for (String name : all.stringPropertyNames()) {
            String value = all.getProperty(name);
            hasDefaults |= !source.containsKey(name);
            if (value != null && isCopied(name)) {
                properties.put(name, value);
            }
        }
        if (known == null || !known.properties.equals(properties)) {
            known = new JvmDefaults(zone.getID(), zone.getRawOffset(), locales, properties);
        }
        // Properties.equals does not look at defaults.
        known.source = hasDefaults ? null : source;
        latest = known;
        return known;
    }

    /** Sets these defaults in this JVM, and undoes what earlier snapshots set. */
    public void apply() {
        if (applied == this && afterApplying == current()) {
            return;
        }
        applyAll();
        applied = this;
        afterApplying = current();
    }

    private void applyAll() {
        List<String> pinned = List.of(System.getProperty(PINNED, "").split(",", -1));
        if (!pinned.contains("user.timezone")) {
            TimeZone named = TimeZone.getTimeZone(zone);
            TimeZone.setDefault(named.getID().equals(zone) ? named : new SimpleTimeZone(zoneOffset, zone));
        }
        if (!pinned.contains("user.language") && !pinned.contains("user.country")) {
            Locale.setDefault(locales[0]);
            Locale.setDefault(Locale.Category.FORMAT, locales[1]);
            Locale.setDefault(Locale.Category.DISPLAY, locales[2]);
        }
        for (Map.Entry<String, @Nullable String> replaced : REPLACED.entrySet()) {
            if (!properties.containsKey(replaced.getKey())) {
                if (replaced.getValue() == null) {
                    System.clearProperty(replaced.getKey());
                } else {
                    System.setProperty(replaced.getKey(), replaced.getValue());
                }
            }
        }
        REPLACED.keySet().retainAll(properties.keySet());
        for (Map.Entry<String, String> property : properties.entrySet()) {
            String name = property.getKey();
            if (!pinned.contains(name)) {
                String before = System.setProperty(name, property.getValue());
                if (!REPLACED.containsKey(name)) {
                    REPLACED.put(name, before);
                }
            }
        }
    }

    byte[] encoded() {
        byte[] known = encoded;
        if (known == null) {
            Output out = new ByteOutput();
            out.writeString(zone);
            out.writeInt(zoneOffset);
            for (Locale locale : locales) {
                out.writeString(locale.toLanguageTag());
            }
            OutputRecordCodec.writeMap(out, properties);
            known = out.toBytes();
            encoded = known;
        }
        return known;
    }

    /** Decodes a snapshot. It returns the same object for as long as the bytes are the same. */
    static JvmDefaults decode(byte[] bytes) {
        JvmDefaults known = decoded;
        if (known == null || !Arrays.equals(known.encoded, bytes)) {
            // Kryo changes the bytes in place while it reads a string, so it gets a copy.
            known = read(new Input(bytes.clone()));
            known.encoded = bytes;
            decoded = known;
        }
        return known;
    }

    private static JvmDefaults read(Input in) {
        String zone = in.readString();
        int offset = in.readInt();
        Locale[] locales = new Locale[3];
        for (int i = 0; i < locales.length; i++) {
            locales[i] = Locale.forLanguageTag(in.readString());
        }
        return new JvmDefaults(zone, offset, locales, OutputRecordCodec.readMap(in));
    }

    private static boolean isCopied(String name) {
        for (String prefix : UNCOPIED_PREFIXES) {
            if (name.startsWith(prefix)) {
                return name.startsWith("sun.net.");
            }
        }
        return !name.isEmpty();
    }
}
