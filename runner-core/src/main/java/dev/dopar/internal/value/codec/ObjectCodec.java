package dev.dopar.internal.value.codec;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.FieldUsage;
import dev.dopar.internal.util.Text;
import java.io.IOException;
import java.lang.ref.Reference;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.text.SimpleDateFormat;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Copies an object field by field, including transient fields, without running a constructor. The plain loop runs no
 * serialization methods, and many of them lose state, so they are used only where copying fields is not enough:
 *
 * <ul>
 *   <li>they return one canonical object, as a singleton's do;
 *   <li>the object is laid out by hash codes that differ between processes;
 *   <li>its fields lead to a large constant of its library, whose parts the library knows by identity;
 *   <li>a superclass in the JDK holds some of its state;
 *   <li>they look a field up in a registry;
 *   <li>one of its fields cannot be sent.
 * </ul>
 *
 * <p>In the last three cases the object's other fields are set afterwards, as far as they can be sent.
 */
final class ObjectCodec extends FieldsCodec {
    private static final byte FIELDS = 0;
    private static final byte SERIAL_FORM = 1;
    private static final byte SERIAL_FORM_THEN_FIELDS = 2;
    private static final byte FIELDS_THEN_REHASH = 3;

    private static final byte FONT = 4;

    private static final int ARGUMENT = -2;
    private static final int THREAD_VALUE = -3;

    private final ClassLayout layout;
    final CachedHashCodes hashes;
    private final CanonicalInstances canonicalInstances;
    private final Set<Field> lookedUp = new HashSet<>();

    ObjectCodec(ClassLayout layout) {
        super(layout.type, layout.fields);
        this.layout = layout;
        this.hashes = new CachedHashCodes(layout);
        this.canonicalInstances = new CanonicalInstances(layout);
        for (Field field : fields) {
            if (layout.hasSerializationMethods && FieldUsage.isLookedUp(field)) {
                lookedUp.add(field);
            }
        }
    }

    @Override
    public void encode(Encoder to, Object value) throws ReflectiveOperationException, IOException {
        byte mode = modeOf(value);
        if (layout.type.getName().equals("java.awt.Font")) {
            to.out().writeByte(FONT);
            to.out().writeString(FontFaces.nameOf(value));
            writeSerialForm(to, value, mode);
        } else if (mode == SERIAL_FORM || mode == SERIAL_FORM_THEN_FIELDS) {
            writeSerialForm(to, value, mode);
        } else if (!layout.hasSerializationMethods) {
            writeFields(to, value, mode);
        } else if (hasRefusedField(to, value)) {
            writeSerialForm(to, value, SERIAL_FORM_THEN_FIELDS);
        } else {
            UnsendableException problem;
            Class<?> outer = to.serialProxyOwner;
            to.serialProxyOwner = layout.writeReplaceOwner;
            try {
                problem = to.attempt(() -> writeWhole(to, value));
            } finally {
                to.serialProxyOwner = outer;
            }
            if (problem != null) {
                writeSerialForm(to, value, problem.callsForSerialForm() ? SERIAL_FORM : SERIAL_FORM_THEN_FIELDS);
            }
        }
    }

    @Override
    public @Nullable Object decode(Decoder from, Class<?> type) throws ReflectiveOperationException, IOException {
        int id = from.objects().currentId();
        byte mode = from.in().readByte();
        if (mode == FONT) {
            String face = from.in().readString();
            Object font = requireNonNull(decode(from, type));
            from.objects().later(() -> FontFaces.require(face, font));
            return font;
        } else if (mode == SERIAL_FORM || mode == SERIAL_FORM_THEN_FIELDS) {
            Object value = ShallowSerialForm.decode(from, id, type, from.in().readVarInt(true));
            if (mode == SERIAL_FORM_THEN_FIELDS && fields.length > 0) {
                readFields(from, type.isInstance(value) ? requireNonNull(value) : layout.allocate(), lookedUp);
            }
            if (value instanceof SimpleDateFormat format) {
                from.objects().later(() -> DateFormats.restoreSymbols(format));
            }
            return value;
        }
        Object value = create(from);
        from.objects().set(id, value);
        readFields(from, value);
        if (layout.jdkSuperclass != null && layout.jdkSuperclass.isThreadLocal()) {
            readThreadValue(from, value);
        }
        if (mode == FIELDS_THEN_REHASH) {
            from.objects().later(() -> CachedHashCodes.rehash(value));
        } else if (hashes.isHashTable()) {
            from.objects().later(() -> CachedHashCodes.requireKeysFound(value));
        }
        return value;
    }

    @Override
    void describe(ObjectContent content, Object value) throws ReflectiveOperationException, IOException {
        byte mode = modeOf(value);
        content.rehashed =
                (mode == SERIAL_FORM || mode == FIELDS_THEN_REHASH) && (value instanceof Map || value instanceof Set);
        if (mode == FIELDS_THEN_REHASH) {
            content.addUnordered(value);
            return;
        } else if (mode == SERIAL_FORM || (mode == SERIAL_FORM_THEN_FIELDS && !JdkLogicalState.addTo(content, value))) {
            ShallowSerialForm.of(value, layout, content.recorder()).encode(content.recorder(), this, value);
        } else if (layout.jdkSuperclass != null) {
            content.add(nameOf(value, ARGUMENT, value), layout.jdkSuperclass.argumentOf(value));
        }
        if (mode != SERIAL_FORM) {
            content.addFields(layout);
            hashes.clearHashesIn(content);
        }
    }

    @Override
    public String nameOf(Object owner, int position, Object part) {
        return position > ARGUMENT ? super.nameOf(owner, position, part) : owner instanceof Reference ? "get()" : "";
    }

    private byte modeOf(Object value) {
        if (canonicalInstances.isCanonical(value)) {
            return SERIAL_FORM;
        } else if (layout.route == ClassLayout.Route.SERIAL_FORM || !lookedUp.isEmpty()) {
            return SERIAL_FORM_THEN_FIELDS;
        } else if (hashes.isUnstableTable(value)) {
            return layout.hasSerializationMethods ? SERIAL_FORM : FIELDS_THEN_REHASH;
        }
        return FIELDS;
    }

    private boolean hasRefusedField(Encoder to, Object value) {
        for (Field field : fields) {
            Object part = field.getType().isPrimitive() ? null : valueOf(field, value);
            if (part != null && to.isRefused(part)) {
                return true;
            }
        }
        return false;
    }

    /** Writes all of the fields, or throws. */
    private void writeWhole(Encoder to, Object value) {
        int earlierLosses = to.losses().size();
        to.out().writeByte(FIELDS);
        writeBase(to, value);
        for (int i = 0; i < fields.length; i++) {
            writeUnlessCachedHash(to, value, i);
        }
        writeThreadValue(to, value);
        for (int i = earlierLosses; i < to.losses().size() && value instanceof Iterable; i++) {
            if (to.losses().get(i).kind() == LostState.Kind.STALE_TABLE) {
                throw UnsendableException.staleTable();
            }
        }
    }

    private void writeFields(Encoder to, Object value, byte mode) {
        int earlierLosses = to.losses().size();
        to.out().writeByte(mode);
        writeBase(to, value);
        for (int i = 0; i < fields.length; i++) {
            boolean isTransient = Modifier.isTransient(fields[i].getModifiers());
            if (!fields[i].getType().isPrimitive() && (isTransient || to.salvaging)) {
                writeOptional(to, value, i, false);
            } else if (isTransient) {
                writeTransientNumber(to, value, i, false);
            } else {
                writeUnlessCachedHash(to, value, i);
            }
        }
        writeThreadValue(to, value);
        hashes.noteLosses(value, mode == FIELDS_THEN_REHASH, to.losses(), earlierLosses);
    }

    private void writeSerialForm(Encoder to, Object value, byte mode) throws IOException {
        ShallowSerialForm form = ShallowSerialForm.of(value, layout, to);
        to.out().writeByte(mode);
        to.out().writeVarInt(form.leading(), true);
        form.encode(to, this, value);
        for (int i = 0; mode == SERIAL_FORM_THEN_FIELDS && i < fields.length; i++) {
            if (!fields[i].getType().isPrimitive()) {
                writeOptional(to, value, i, true);
            } else if (Modifier.isTransient(fields[i].getModifiers())) {
                writeTransientNumber(to, value, i, true);
            } else {
                writeUnlessCachedHash(to, value, i);
            }
        }
    }

    /** Writes a transient primitive field. A native pointer is left out if the object can create it again. */
    private void writeTransientNumber(Encoder to, Object value, int position, boolean afterSerialForm) {
        if (fields[position].getType() == boolean.class && hasRefusedField(to, value)) {
            // The flag may say that a resource is open, and the copy will not have that resource.
            to.out().writeBoolean(false);
            if (Boolean.TRUE.equals(valueOf(fields[position], value))) {
                Field flag = fields[position];
                new LostState(
                                LostState.Kind.DEEP,
                                flag.getDeclaringClass(),
                                flag.getName(),
                                "The transient field `" + Text.member(flag)
                                        + "` is false in the copy, since another field of its object cannot be sent.")
                        .addTo(to.losses());
            }
            return;
        } else if (fields[position].getType() != long.class) {
            writeUnlessCachedHash(to, value, position);
            return;
        }
        UnsendableException pointer = to.attempt(() -> writeField(to, value, position));
        if (pointer != null && !FieldUsage.isRefilled(layout.type, fields[position], afterSerialForm)) {
            throw pointer;
        } else if (pointer != null) {
            to.out().writeVarLong(LEFT_BEHIND, false);
        }
    }

    private void writeUnlessCachedHash(Encoder to, Object value, int position) {
        if (hashes.isCached(position)) {
            to.out().writeVarLong(0, false);
        } else {
            writeField(to, value, position);
        }
    }

    private void writeOptional(Encoder to, Object value, int position, boolean afterSerialForm) {
        Field field = fields[position];
        if (valueOf(field, value) == null) {
            writeField(to, value, position);
            return;
        }
        Runnable write = () -> writeField(to, value, position);
        UnsendableException problem = to.attempt(write);
        boolean deep = to.salvaging;
        if (problem != null && !afterSerialForm && !deep && Modifier.isFinal(field.getModifiers())) {
            to.salvaging = true;
            try {
                problem = to.attempt(write) == null ? null : problem;
            } finally {
                to.salvaging = false;
            }
        }
        if (problem != null) {
            to.absent();
            lossOf(field, problem, afterSerialForm, deep).addTo(to.losses());
        }
    }

    private LostState lossOf(Field field, UnsendableException problem, boolean afterSerialForm, boolean deep) {
        boolean isTransient = Modifier.isTransient(field.getModifiers());
        // Serialization methods may recreate a thread or a stream, but not the data that is held along with one.
        boolean refilled = (isTransient && FieldUsage.isRefilled(layout.type, field, afterSerialForm))
                || (afterSerialForm && problem.depth() == 1 && (layout.replacesOrResolves || !isTransient))
                // Method handles are derived from other state, so whatever holds one is a cache.
                || (afterSerialForm && (layout.replacesOrResolves || isTransient) && problem.passesMethodHandle());
        return new LostState(
                refilled ? LostState.Kind.REFILLED : deep ? LostState.Kind.DEEP : LostState.Kind.EMPTY,
                field.getDeclaringClass(),
                field.getName(),
                "The " + (isTransient ? "transient " : "") + "field `" + Text.member(field)
                        + "` cannot be sent, so in the copy it is "
                        + (afterSerialForm ? "what the class's serialization hooks leave there. " : "null. ")
                        + problem.problem());
    }

    private void writeBase(Encoder to, Object value) {
        try {
            if (layout.jdkSuperclass != null) {
                to.part(layout.jdkSuperclass.argumentOf(value), this, value, ARGUMENT);
            }
        } catch (ReflectiveOperationException e) {
            throw UnsendableException.failed("encoded", e);
        }
    }

    /** Writes a ThreadLocal's value for this thread, since tasks run in place of the calling thread. */
    private void writeThreadValue(Encoder to, Object value) {
        if (value instanceof ThreadLocal<?> local) {
            UnsendableException problem = to.attempt(() -> to.part(local.get(), this, value, THREAD_VALUE));
            if (problem != null) {
                to.absent();
                new LostState(
                                LostState.Kind.DEEP,
                                layout.type,
                                "get()",
                                "This thread's value of a ThreadLocal cannot be sent, so its copy starts afresh. "
                                        + problem.problem())
                        .addTo(to.losses());
            }
        }
    }

    @SuppressWarnings("unchecked")
    private static void readThreadValue(Decoder from, Object local) {
        Object part = from.part();
        DecodedObjects objects = from.objects();
        if (part != Decoder.ABSENT) {
            objects.later(() -> ((ThreadLocal<@Nullable Object>) local).set(objects.built(part)));
        }
    }

    private Object create(Decoder from) throws ReflectiveOperationException {
        return layout.jdkSuperclass == null
                ? layout.allocate()
                : layout.jdkSuperclass.create(layout.type, from.builtPart(layout.type));
    }
}
