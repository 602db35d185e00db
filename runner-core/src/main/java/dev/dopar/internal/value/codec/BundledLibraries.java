package dev.dopar.internal.value.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.minlog.Log;
import com.esotericsoftware.reflectasm.FieldAccess;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objenesis.Objenesis;

/** What a worker needs beside dopar's classes. In the published jar they are all inside; in a build, not yet. */
public final class BundledLibraries {
    private BundledLibraries() {}

    public static List<Class<?>> oneClassOfEach() {
        return List.of(Kryo.class, Log.class, FieldAccess.class, Objenesis.class, ClassReader.class);
    }
}
