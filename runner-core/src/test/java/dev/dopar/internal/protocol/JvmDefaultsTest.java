package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.SimpleTimeZone;
import java.util.TimeZone;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** This JVM plays the program, goes back to how it was, and then plays the worker. */
class JvmDefaultsTest {
    private static final String KEY = "example.setting";

    private final TimeZone zone = TimeZone.getDefault();
    private final List<Locale> locales = locales();
    private final Properties properties = (Properties) System.getProperties().clone();
    private final JvmDefaults original = JvmDefaults.current();

    @AfterEach
    void restore() {
        try {
            // This makes it forget the properties that the test had it replace.
            original.apply();
        } finally {
            reset();
        }
    }

    @Test
    void theyAreOneObjectWhileNothingChanges() {
        assertThat(JvmDefaults.current()).isSameAs(original);
    }

    static List<Runnable> changes() {
        Locale rare = Locale.forLanguageTag("fo-FO");
        return List.of(
                () -> System.setProperty(KEY, "changed"),
                () -> TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Chatham")),
                () -> Locale.setDefault(rare),
                () -> Locale.setDefault(Locale.Category.FORMAT, rare),
                () -> Locale.setDefault(Locale.Category.DISPLAY, rare));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("changes")
    void eachChangeIsNoticed(Runnable change) {
        change.run();
        assertThat(JvmDefaults.current().encoded()).isNotEqualTo(original.encoded());
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("changes")
    void whatATaskChangedIsPutBackForTheNextJob(Runnable change) {
        JvmDefaults job = sent(() -> System.setProperty(KEY, "the program's"));
        job.apply();
        change.run();
        job.apply();
        assertThat(System.getProperty(KEY)).isEqualTo("the program's");
        assertThat(TimeZone.getDefault().getID()).isEqualTo(zone.getID());
        assertThat(locales()).isEqualTo(locales);
    }

    @Test
    void aWorkerTakesOnTheZoneWithItsRulesAndEachLocale() {
        List<Locale> wanted = Stream.of("zh-Hant-TW", "th-TH-u-nu-thai", "nb-NO")
                .map(Locale::forLanguageTag)
                .toList();
        sent(() -> {
                    TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Chatham"));
                    setLocales(wanted);
                })
                .apply();
        assertThat(TimeZone.getDefault()).isEqualTo(TimeZone.getTimeZone("Pacific/Chatham"));
        assertThat(locales()).isEqualTo(wanted);
    }

    @Test
    void anIllFormedLocaleArrivesAsItIs() {
        sent(() -> Locale.setDefault(new Locale("en_GB"))).apply();
        assertThat(Locale.getDefault()).isEqualTo(new Locale("en_GB"));
    }

    @Test
    void aZoneOfTheProgramsOwnKeepsItsNameAndOffset() {
        sent(() -> TimeZone.setDefault(new SimpleTimeZone(1_234_000, "Ship"))).apply();
        assertThat(TimeZone.getDefault().getID()).isEqualTo("Ship");
        assertThat(TimeZone.getDefault().getRawOffset()).isEqualTo(1_234_000);
    }

    @ParameterizedTest
    @CsvSource({
        "example.setting, true",
        "sun.net.example, true",
        "java.example, true",
        "osmium, true",
        "dopar.example, true",
        "sun.example, false",
        "os.example, false",
        "java.vm.example, false",
        "jdk.module.example, false",
        "java.util.logging.example, false",
        "slf4j.example, false",
        "dopar.worker.example, false"
    })
    void propertiesTravelUnlessTheyDescribeTheJvmOrItsLogging(String name, boolean travels) {
        sent(() -> System.setProperty(name, "v\u00e4lue")).apply();
        assertThat(System.getProperty(name)).isEqualTo(travels ? "v\u00e4lue" : null);
    }

    @Test
    void aPropertyThatIsNoTextIsLeftOut() {
        JvmDefaults job = sent(() -> System.getProperties().put(KEY, 7));
        job.apply();
        assertThat(System.getProperties()).doesNotContainKey(KEY);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLaterJobUndoesWhatEarlierOnesSet(boolean workerHasItsOwn) {
        JvmDefaults first = sent(() -> System.setProperty(KEY, "first"));
        JvmDefaults second = sent(() -> System.setProperty(KEY, "second"));
        JvmDefaults third = sent(() -> {});
        if (workerHasItsOwn) {
            System.setProperty(KEY, "own");
        }
        first.apply();
        second.apply();
        second.apply();
        assertThat(System.getProperty(KEY)).isEqualTo("second");
        third.apply();
        assertThat(System.getProperty(KEY)).isEqualTo(workerHasItsOwn ? "own" : null);
    }

    @ParameterizedTest
    @CsvSource({
        "user.timezone, true, false, false",
        "user.language, false, true, false",
        "user.country, false, true, false",
        "example.setting, false, false, true"
    })
    void whatAWorkersOwnOptionsSetStays(String pinned, boolean keepsZone, boolean keepsLocale, boolean keepsProperty) {
        JvmDefaults job = sent(() -> changes().forEach(Runnable::run));
        System.setProperty(JvmDefaults.PINNED, "other," + pinned);
        System.setProperty(KEY, "own");
        job.apply();
        assertThat(TimeZone.getDefault().getID()).isEqualTo(keepsZone ? zone.getID() : "Pacific/Chatham");
        assertThat(locales()).isEqualTo(keepsLocale ? locales : Collections.nCopies(3, Locale.forLanguageTag("fo-FO")));
        assertThat(System.getProperty(KEY)).isEqualTo(keepsProperty ? "own" : "changed");
    }

    @Test
    void equalBytesDecodeToOneObject() {
        JvmDefaults decoded = JvmDefaults.decode(original.encoded().clone());
        assertThat(JvmDefaults.decode(original.encoded().clone())).isSameAs(decoded);
        assertThat(sent(() -> System.setProperty(KEY, "other"))).isNotSameAs(decoded);
    }

    private JvmDefaults sent(Runnable program) {
        program.run();
        byte[] bytes = JvmDefaults.current().encoded().clone();
        reset();
        return JvmDefaults.decode(bytes);
    }

    private void reset() {
        TimeZone.setDefault(zone);
        setLocales(locales);
        System.getProperties().keySet().retainAll(properties.keySet());
        System.getProperties().putAll(properties);
    }

    private static List<Locale> locales() {
        return List.of(
                Locale.getDefault(),
                Locale.getDefault(Locale.Category.FORMAT),
                Locale.getDefault(Locale.Category.DISPLAY));
    }

    private static void setLocales(List<Locale> all) {
        Locale.setDefault(all.get(0));
        Locale.setDefault(Locale.Category.FORMAT, all.get(1));
        Locale.setDefault(Locale.Category.DISPLAY, all.get(2));
    }
}
