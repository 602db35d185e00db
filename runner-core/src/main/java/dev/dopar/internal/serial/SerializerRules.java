package dev.dopar.internal.serial;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.ClassResolver;
import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.code.Loaders;
import java.lang.invoke.MethodType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the serializer of each class, and writes which class a value has. The rules, in order:
 *
 * <ol>
 *   <li>a fast path, for an exact class that it reproduces fully, or a view that is rebuilt through public API;
 *   <li>Java serialization, for a class that has its hooks, or state inside the JDK;
 *   <li>field by field, for any other class outside the JDK, serializable or not;
 *   <li>otherwise, a refusal that says why.
 * </ol>
 */
@SuppressWarnings("rawtypes") // Kryo's signatures
final class SerializerRules implements ClassResolver {
    /** Exact classes for which Kryo's own serializer loses nothing. */
    private static final Set<Class<?>> STOCK = Set.of(
            BigInteger.class,
            BigDecimal.class,
            Instant.class,
            Duration.class,
            Period.class,
            LocalDate.class,
            LocalTime.class,
            LocalDateTime.class,
            OffsetDateTime.class,
            Date.class,
            OptionalInt.class,
            OptionalLong.class,
            OptionalDouble.class,
            boolean[].class,
            char[].class,
            short[].class);

    private final Loaders loaders;
    private final IdentityHashMap<Class<?>, Serializer<?>> primitives = new IdentityHashMap<>();
    private final IdentityHashMap<Class<?>, Registration> byClass = new IdentityHashMap<>();
    private final @Nullable Registration[] byBuiltin = new Registration[Builtin.RESERVED_IDS];
    private @Nullable Kryo kryo;
    TypeTable written = new TypeTable();
    TypeTable.Entry[] read = {};

    SerializerRules(Loaders loaders) {
        this.loaders = loaders;
    }

    @Override
    public @Nullable Registration writeClass(Output out, @Nullable Class type) {
        if (type == null) {
            out.writeByte(0);
            return null;
        }
        Registration registration = registrationOf(type);
        int id = registration.getId();
        out.writeVarInt(id > 0 ? id : Builtin.RESERVED_IDS + written.positionOf(registration.getType()), true);
        return registration;
    }

    @Override
    public @Nullable Registration readClass(Input in) {
        int id = in.readVarInt(true);
        if (id == 0) {
            return null;
        }
        return id < Builtin.RESERVED_IDS
                ? registrationOf(Builtin.withId(id))
                : registrationOf((Class<?>) read[id - Builtin.RESERVED_IDS].resolve(loaders));
    }

    private Registration registrationOf(Class<?> type) {
        Registration registration = byClass.get(type);
        if (registration == null) {
            Builtin builtin = Builtin.of(type);
            registration = builtin == null ? new Registration(type, serializerOf(type), 0) : registrationOf(builtin);
            byClass.put(type, registration);
        }
        return registration;
    }

    private Registration registrationOf(Builtin builtin) {
        Registration registration = byBuiltin[builtin.id()];
        if (registration == null) {
            Class<?> type = builtin.exactClass == null ? Object.class : builtin.exactClass;
            Serializer<?> serializer = primitives.get(type);
            if (serializer == null) {
                serializer = builtin.isContainer() ? new ContainerSerializer(builtin) : new JdkValueSerializer(builtin);
            }
            registration = new Registration(type, serializer, builtin.id());
            byBuiltin[builtin.id()] = registration;
        }
        return registration;
    }

    private Serializer<?> serializerOf(Class<?> type) {
        Serializer<?> primitive = primitives.get(type);
        if (primitive != null) {
            return primitive;
        } else if (STOCK.contains(type)) {
            return requireNonNull(kryo).getDefaultSerializer(type);
        } else if (type.isArray()) {
            return type.getComponentType().isPrimitive() ? new PrimitiveArraySerializer() : new ObjectArraySerializer();
        } else if (Enum.class.isAssignableFrom(type)) {
            return new EnumSerializer(type);
        }
        Layout layout = Layout.of(type);
        return switch (layout.route) {
            case HOOKS -> new HookSerializer(layout);
            case FIELDS -> new FieldsSerializer(layout);
            case RECORD -> new RecordSerializer(layout);
            case NONE -> throw Unshippable.of(type);
        };
    }

    @Override
    public void setKryo(Kryo kryo) {
        this.kryo = kryo;
    }

    /** Kryo's constructor hands over its serializers for primitives and strings. */
    @Override
    public Registration register(Registration registration) {
        primitives.put(MethodType.methodType(registration.getType()).wrap().returnType(), registration.getSerializer());
        return registration;
    }

    @Override
    public Registration registerImplicit(Class type) {
        return registrationOf(type);
    }

    @Override
    public @Nullable Registration getRegistration(Class type) {
        return byClass.get(type);
    }

    @Override
    public @Nullable Registration getRegistration(int id) {
        return null;
    }

    @Override
    public @Nullable Registration unregister(int id) {
        return null;
    }

    @Override
    public void reset() {}
}
