package dev.dopar.internal.protocol;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.logging.OutputRecordCodec;
import dev.dopar.internal.value.codec.ByteOutput;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of a JVM's time zone, locales and system properties. Each job carries the program's snapshot and workers
 * apply it, so that a task behaves as it would in the program.
 */
public final class JvmDefaults {
    /** The property that lists the properties set by a worker's own JVM options. Those are never overwritten. */
    public static final String PINNED = "dopar.worker.pinned";

    /** The names under which the zone and the locales are kept among the properties. */
    private static final String ZONE = "dopar.worker.zone";

    private static final List<String> LOCALES =
            List.of("dopar.worker.locale", "dopar.worker.format", "dopar.worker.display");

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

    private final Map<String, String> settings;

    /** What this JVM held when it was last found to match this snapshot, for a quick comparison. */
    private volatile @Nullable Source source;

    private volatile byte @Nullable [] encoded;

    private record Source(TimeZone zone, List<Locale> locales, Map<Object, Object> properties) {
        boolean hasPresentZoneAndLocales() {
            TimeZone now = TimeZone.getDefault();
            return zone.getID().equals(now.getID())
                    && zone.getRawOffset() == now.getRawOffset()
                    && locales.equals(presentLocales());
        }
    }

    private JvmDefaults(Map<String, String> settings) {
        this.settings = settings;
    }

    /** Returns this JVM's defaults. It returns the same object for as long as nothing changes. */
    public static JvmDefaults current() {
        Properties all = System.getProperties();
        JvmDefaults known = latest;
        Source last = known == null ? null : known.source;
        if (known != null && last != null && last.hasPresentZoneAndLocales() && all.equals(last.properties)) {
            return known;
        }
        Source source = new Source(TimeZone.getDefault(), presentLocales(), new HashMap<>(all));
        Map<String, String> settings = new HashMap<>();
        settings.put(ZONE, source.zone.getRawOffset() + " " + source.zone.getID());
        for (int i = 0; i < LOCALES.size(); i++) {
            settings.put(LOCALES.get(i), textOf(source.locales.get(i)));
        }
        boolean hasDefaults = false;
        for (String name : all.stringPropertyNames()) {
            String value = all.getProperty(name);
            hasDefaults |= !source.properties.containsKey(name);
            if (value != null && isCopied(name)) {
                settings.put(name, value);
            }
        }
        if (known == null || !known.settings.equals(settings)) {
            known = new JvmDefaults(settings);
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

    /** On a worker, returns each setting that has changed since defaults were applied, with its value or null. Properties take longer to compare. */
    public static Map<String, @Nullable String> changes(boolean withProperties) {
        JvmDefaults before = afterApplying;
        Source source = before == null ? null : before.source;
        if (before == null || (!withProperties && source != null && source.hasPresentZoneAndLocales())) {
            return Map.of();
        }
        Map<String, String> now = current().settings;
        Set<String> names = new HashSet<>(now.keySet());
        names.addAll(before.settings.keySet());
        Map<String, @Nullable String> changes = new TreeMap<>();
        for (String name : names) {
            if ((withProperties || !isProperty(name)) && !Objects.equals(now.get(name), before.settings.get(name))) {
                changes.put(name, now.get(name));
            }
        }
        return changes;
    }

    /** Names a setting in a message. */
    public static String describe(String name) {
        return isProperty(name)
                ? "the system property " + name
                : name.equals(ZONE) ? "the default time zone" : "the default locale";
    }

    @Nullable
    String get(String name) {
        return settings.get(name);
    }

    JvmDefaults with(String name, @Nullable String value) {
        Map<String, String> changed = new HashMap<>(settings);
        changed.compute(name, (key, before) -> value);
        return new JvmDefaults(changed);
    }

    private void applyAll() {
        List<String> pinned = List.of(System.getProperty(PINNED, "").split(",", -1));
        if (!pinned.contains("user.timezone")) {
            String[] offsetAndId = requireNonNull(settings.get(ZONE)).split(" ", 2);
            TimeZone zone = TimeZone.getTimeZone(offsetAndId[1]);
            zone.setID(offsetAndId[1]);
            zone.setRawOffset(Integer.parseInt(offsetAndId[0]));
            TimeZone.setDefault(zone);
        }
        if (!pinned.contains("user.language") && !pinned.contains("user.country")) {
            Locale.setDefault(localeAt(0));
            Locale.setDefault(Locale.Category.FORMAT, localeAt(1));
            Locale.setDefault(Locale.Category.DISPLAY, localeAt(2));
        }
        for (Map.Entry<String, @Nullable String> replaced : REPLACED.entrySet()) {
            if (!settings.containsKey(replaced.getKey())) {
                if (replaced.getValue() == null) {
                    System.clearProperty(replaced.getKey());
                } else {
                    System.setProperty(replaced.getKey(), replaced.getValue());
                }
            }
        }
        REPLACED.keySet().retainAll(settings.keySet());
        for (Map.Entry<String, String> property : settings.entrySet()) {
            String name = property.getKey();
            if (isProperty(name) && !pinned.contains(name)) {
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
            OutputRecordCodec.writeMap(out, settings);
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
            known = new JvmDefaults(OutputRecordCodec.readMap(new Input(bytes.clone())));
            known.encoded = bytes;
            decoded = known;
        }
        return known;
    }

    private static List<Locale> presentLocales() {
        return List.of(
                Locale.getDefault(),
                Locale.getDefault(Locale.Category.FORMAT),
                Locale.getDefault(Locale.Category.DISPLAY));
    }

    /** A language tag cannot hold an ill-formed locale, such as {@code new Locale("en_GB")}. */
    private static String textOf(Locale locale) {
        return locale.hasExtensions() || !locale.getScript().isEmpty()
                ? locale.toLanguageTag()
                : locale.getLanguage() + "\n" + locale.getCountry() + "\n" + locale.getVariant();
    }

    @SuppressWarnings("deprecation") // Locale.of needs JDK 19.
    private Locale localeAt(int position) {
        String[] parts = requireNonNull(settings.get(LOCALES.get(position))).split("\n", 3);
        return parts.length == 1 ? Locale.forLanguageTag(parts[0]) : new Locale(parts[0], parts[1], parts[2]);
    }

    private static boolean isProperty(String name) {
        return !name.equals(ZONE) && !LOCALES.contains(name);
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
