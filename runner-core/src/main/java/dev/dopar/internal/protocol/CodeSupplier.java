package dev.dopar.internal.protocol;

import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import dev.dopar.internal.bytecode.StaticFieldGuards;
import dev.dopar.internal.logging.LoggerSettings;
import dev.dopar.internal.logging.OutputRecordCodec;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Answers a worker's requests for the program's classes, resources and logger settings. It runs the user's class
 * loaders, so it must never be called on the event loop.
 */
public interface CodeSupplier {
    /** Returns the class that {@code loader} finds under this name, or null if there is none. */
    @Nullable
    ClassFile findClass(int loader, String name);

    List<Resource> findResources(int loader, String name, boolean all);

    /** Returns a logger's setting. {@link LoggerSettings} describes the key and the result. */
    int setting(String key);

    /** Is told a class that is known to be the user's, before the job whose task was written in it. */
    default void noteUserClass(Class<?> userClass) {}

    /** Runs a class's static initializer in the program, unless it has already run. */
    void initialize(int loader, String name);

    /**
     * A class's bytes or, if another loader defines the class, only that loader's number.
     *
     * @param location the URL of its jar or directory, or ""
     * @param versions what its jar's manifest says of its package, as {@code ClassLoader.definePackage} takes it
     * @param guarded what a worker defines, if {@link StaticFieldGuards} has rewritten the class, or else nothing
     */
    record ClassFile(
            int loader,
            boolean assertions,
            String location,
            List<@Nullable String> versions,
            byte[] bytes,
            byte[] guarded) {
        public static ClassFile of(Class<?> type, int loader, String location, byte[] bytes, byte[] guarded) {
            Package pkg = type.getPackage();
            List<@Nullable String> versions = Arrays.asList(
                    pkg.getSpecificationTitle(),
                    pkg.getSpecificationVersion(),
                    pkg.getSpecificationVendor(),
                    pkg.getImplementationTitle(),
                    pkg.getImplementationVersion(),
                    pkg.getImplementationVendor());
            return new ClassFile(loader, type.desiredAssertionStatus(), location, versions, bytes, guarded);
        }

        public static ClassFile definedBy(int loader) {
            return new ClassFile(loader, false, "", List.of(), Message.NO_BODY, Message.NO_BODY);
        }

        /** Returns the guard of a field whose class this loader defines. */
        public static ClassFile guardOf(Field field, int loader) {
            return of(field.getDeclaringClass(), loader, "", StaticFieldGuards.generate(field), Message.NO_BODY);
        }

        public static @Nullable ClassFile decode(byte[] answer) {
            Input in = new Input(answer);
            return in.end() ? null : read(in);
        }

        public static ClassFile read(Input in) {
            List<@Nullable String> versions = new ArrayList<>();
            for (int i = in.readByte(); i > 0; i--) {
                versions.add(in.readString());
            }
            return new ClassFile(
                    in.readInt(),
                    in.readBoolean(),
                    in.readString(),
                    versions,
                    OutputRecordCodec.readBytes(in),
                    OutputRecordCodec.readBytes(in));
        }

        public void write(Output out) {
            out.writeByte(versions.size());
            for (String version : versions) {
                out.writeString(version);
            }
            out.writeInt(loader);
            out.writeBoolean(assertions);
            out.writeString(location);
            OutputRecordCodec.writeBytes(out, bytes);
            OutputRecordCodec.writeBytes(out, guarded);
        }
    }

    /** A resource, given either as a URL that the worker can open itself or, if the URL is "", as its content. */
    record Resource(String url, byte[] content) {
        public static List<Resource> decode(byte[] answer) {
            List<Resource> resources = new ArrayList<>();
            for (Input in = new Input(answer); !in.end(); ) {
                resources.add(new Resource(in.readString(), OutputRecordCodec.readBytes(in)));
            }
            return resources;
        }
    }

    default Command.Answer answer(Reply.Ask ask) {
        Output out = new Output(64, -1);
        switch (ask.topic()) {
            case CLASS -> {
                ClassFile file = findClass(ask.loader(), ask.name());
                if (file != null) {
                    file.write(out);
                }
            }
            case RESOURCE, RESOURCES -> {
                for (Resource found : findResources(ask.loader(), ask.name(), ask.topic() == Reply.Topic.RESOURCES)) {
                    out.writeString(found.url());
                    OutputRecordCodec.writeBytes(out, found.content());
                }
            }
            case LEVEL -> out.writeInt(setting(ask.name()));
            case INITIALIZE -> initialize(ask.loader(), ask.name());
            case STATIC_FIELD -> throw new IllegalArgumentException("Only a job knows its static fields");
        }
        return new Command.Answer(ask.request(), out.toBytes());
    }
}
