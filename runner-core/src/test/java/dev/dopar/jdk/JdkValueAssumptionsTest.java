package dev.dopar.jdk;

import static dev.dopar.jdk.Assumptions.assumes;
import static dev.dopar.jdk.Assumptions.copyOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.ClassLayout;
import dev.dopar.internal.value.codec.RenamingObjectOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.lang.reflect.Type;
import java.net.URI;
import java.net.http.HttpRequest;
import java.text.Collator;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The private classes, descriptions and serial forms through which the JDK's other values are copied. */
class JdkValueAssumptionsTest {
    static final class Generic<T> {
        public Map.Entry<String, T> parameterized;
        public List<? extends Number> upper;
        public List<? super Integer> lower;
        public List<?> unbounded;
        public List<String>[] array;
        public T variable;
    }

    static final class Counted extends WeakReference<Object> {
        static final AtomicInteger MADE = new AtomicInteger();

        Counted(Object referent) {
            super(referent);
            MADE.incrementAndGet();
        }
    }

    static final class Unconstructed {
        int number = 1;
    }

    static Stream<Arguments> privateClasses() {
        return Stream.of(
                arguments(Pattern.compile("a").matcher("a").toMatchResult(), BuiltinType.MATCH),
                arguments(
                        HttpRequest.newBuilder(URI.create("http://localhost/")).build(), BuiltinType.HTTP_REQUEST),
                arguments(Collator.getInstance(Locale.ROOT), BuiltinType.COLLATOR),
                arguments(ForkJoinPool.commonPool(), BuiltinType.JDK_CONSTANT),
                arguments(Predicate.isEqual(1), BuiltinType.JDK_LAMBDA),
                arguments(Comparator.comparing(String::length), BuiltinType.SERIAL_FORM));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("privateClasses")
    void theClassesBehindTheJdksFactoriesAreKnown(Object value, BuiltinType kind) {
        assumes(
                "BuiltinType",
                "it knows " + value.getClass().getName() + " for a " + kind,
                () -> assertThat(BuiltinType.of(value.getClass())).isEqualTo(kind));
    }

    static Stream<Supplier<Object>> constants() {
        return Stream.of(
                Function::identity,
                UnaryOperator::identity,
                Base64::getEncoder,
                Base64::getUrlDecoder,
                Base64::getMimeEncoder);
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("constants")
    void theJdksStatelessToolsAreSingleObjects(Supplier<Object> factory) {
        assumes(
                "JdkValueCodec",
                "the identity functions and Base64's coders are the same object each time",
                () -> assertThat(copyOf(factory.get())).isSameAs(factory.get()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"parameterized", "upper", "lower", "unbounded", "array", "variable"})
    void genericTypesAreKnownByPackageAndBehaveLikeTheirStandIns(String field) throws NoSuchFieldException {
        Type type = Generic.class.getField(field).getGenericType();
        assumes(
                "BuiltinType",
                "generic types are in sun.reflect.generics.reflectiveObjects",
                () -> assertThat(BuiltinType.of(type.getClass())).isEqualTo(BuiltinType.GENERIC_TYPE));
        assumes(
                "GenericTypes",
                "the JDK's generic types compare, hash and print as its stand-ins do",
                () -> assertThat(type)
                        .isEqualTo(copyOf(type))
                        .hasSameHashCodeAs(copyOf(type))
                        .hasToString(copyOf(type).toString()));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
                "EEEE, d MMMM uu G",
                "h:mm a z",
                "YYYY-'W'ww-e",
                "uuuu[-MM['#'dd]]",
                "QQQ D VV O xx Z",
                "k K n N A B L"
            })
    void aFormattersDescriptionGivesItsPatternAway(String pattern) {
        DateTimeFormatter formatter = DateTimeFormatter.ofPattern(pattern, Locale.US);
        ZonedDateTime time = ZonedDateTime.of(2020, 2, 3, 4, 5, 6, 0, ZoneId.of("Asia/Tokyo"));
        assumes(
                "DateTimeFormatterParts",
                "DateTimeFormatter.toString() describes each element of a pattern in turn",
                () -> assertThat(copyOf(formatter).format(time)).isEqualTo(formatter.format(time)));
    }

    @Test
    void theConstantFormattersHaveDescriptionsThatTellThemApart() {
        ZonedDateTime time = ZonedDateTime.of(2020, 2, 3, 4, 5, 6, 0, ZoneId.of("Asia/Tokyo"));
        assumes(
                "DateTimeFormatterParts",
                "DateTimeFormatter's public fields are formatters that toString() tells apart",
                () -> {
                    for (Field field : DateTimeFormatter.class.getFields()) {
                        DateTimeFormatter formatter = (DateTimeFormatter) field.get(null);
                        assertThat(copyOf(formatter).format(time))
                                .as(field.getName())
                                .isEqualTo(formatter.format(time));
                    }
                });
    }

    @Test
    void aSuperclassesConstructorCanRunAlone() {
        Object referent = new ArrayList<>(List.of(1));
        Object[] both = {new Counted(referent), referent};
        int made = Counted.MADE.get();
        assumes("JdkSuperclass", "sun.reflect.ReflectionFactory runs a superclass's constructor and no other", () -> {
            Object[] copy = copyOf(both);
            assertThat(((Counted) copy[0]).get()).isSameAs(copy[1]);
            assertThat(Counted.MADE).hasValue(made);
        });
    }

    @Test
    void anObjectCanBeMadeWithoutAnyConstructor() {
        assumes(
                "ClassLayout",
                "Objenesis can make an object without a constructor",
                () -> assertThat(((Unconstructed)
                                        ClassLayout.of(Unconstructed.class).allocate())
                                .number)
                        .isZero());
    }

    @Test
    void theDefaultsOfPropertiesAreTheOnlyPartOfTheirSerialForm() {
        Properties defaults = new Properties();
        defaults.setProperty("colour", "red");
        assumes("ContainerCodec", "the only object in the serial form of an empty Properties is its defaults", () -> {
            Properties copy = copyOf(new Properties(defaults));
            assertThat(copy).isEmpty();
            assertThat(copy.getProperty("colour")).isEqualTo("red");
        });
    }

    @Test
    void aClassDescriptorBeginsWithItsNameAndCanBeFlushed() {
        assumes(
                "RenamingObjectOutputStream",
                "a class descriptor starts with its name, and a flush adds no bytes there",
                () -> {
                    try (RenamingObjectOutputStream out = new RenamingObjectOutputStream() {
                        @Override
                        protected String storedNameOf(Class<?> type) {
                            return type == AtomicInteger.class ? "renamed.AtomicInteger" : type.getName();
                        }
                    }) {
                        out.writeObject(new AtomicInteger(7));
                        ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(out.toByteArray())) {
                            @Override
                            protected Class<?> resolveClass(ObjectStreamClass stored) {
                                assertThat(stored.getName()).isIn("renamed.AtomicInteger", "java.lang.Number");
                                return stored.getName().startsWith("renamed.") ? AtomicInteger.class : Number.class;
                            }
                        };
                        assertThat((AtomicInteger) in.readObject()).hasValue(7);
                    }
                });
    }

    /** A change would make a checkpoint take the same inputs for others. The fields are those of the Serialized Form pages. */
    @ParameterizedTest
    @CsvSource({
        "java.util.BitSet, bits",
        "java.util.Currency, currencyCode",
        "java.util.EnumMap, keyType",
        "java.util.PriorityQueue, size comparator",
        "java.util.Random, haveNextNextGaussian nextNextGaussian seed",
        "java.util.Arrays$ArrayList, a",
        "java.util.Collections$SingletonList, element",
        "java.util.Collections$UnmodifiableList, list",
        "java.util.concurrent.atomic.AtomicLong, value",
        "java.util.regex.Pattern, flags pattern",
        "java.io.File, path",
        "java.net.URI, string"
    })
    void theSerialFormsThatFingerprintsAreMadeOfKeepTheirFields(Class<?> type, String fields) {
        assumes(
                "Fingerprinter",
                "the serial form of " + type.getName() + " is the same on every JDK",
                () -> assertThat(ObjectStreamClass.lookup(type).getFields())
                        .extracting(field -> field.getName())
                        .containsExactly(fields.split(" ")));
    }

    @Test
    void aNullPointersMessageIsThereToBeAskedFor() {
        Throwable thrown = catchThrowable(() -> new String[] {null}[0].length());
        assumes(
                "ShallowSerialForm",
                "the JVM gives a NullPointerException's message on demand",
                () -> assertThat(copyOf(thrown)).hasMessageContaining("String.length()"));
    }
}
