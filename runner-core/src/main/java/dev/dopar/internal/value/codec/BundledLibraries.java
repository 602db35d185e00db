package dev.dopar.internal.value.codec;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.minlog.Log;
import com.esotericsoftware.reflectasm.FieldAccess;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objenesis.Objenesis;

/**
 * Names the libraries that a worker needs on its class path. The published jar contains them, but while dopar itself is
 * being built they are separate jars.
 */
public final class BundledLibraries {
    private BundledLibraries() {}

    public static List<Class<?>> oneClassOfEach() {
        return List.of(
                Kryo.class,
                Log.class,
                FieldAccess.class,
                Objenesis.class,
                ClassReader.class,
                ClassNode.class,
                Analyzer.class);
    }
}
