package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.lang.invoke.LambdaConversionException;
import java.lang.invoke.LambdaMetafactory;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Recreates a non-serializable lambda from its descriptor, by calling the metafactory as its call site would. */
final class LambdaLinker {
    private static final String LOOKUP_CLASS = "Dopar$Lookup";

    private static final ClassCache<Map<LambdaDescriptor, MethodHandle>> FACTORIES =
            ClassCache.of(host -> new ConcurrentHashMap<>());

    private LambdaLinker() {}

    static Object create(LambdaDescriptor descriptor, @Nullable Object[] captured) throws ReflectiveOperationException {
        Map<LambdaDescriptor, MethodHandle> factories = FACTORIES.get(descriptor.host());
        try {
            MethodHandle factory = factories.get(descriptor);
            if (factory == null) {
                factory = link(descriptor);
                factories.put(descriptor, factory);
            }
            return factory.invokeWithArguments(captured);
        } catch (ReflectiveOperationException | RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new InvocationTargetException(e);
        }
    }

    private static MethodHandle link(LambdaDescriptor descriptor)
            throws ReflectiveOperationException, LambdaConversionException {
        LambdaCallSite site = siteOf(descriptor);
        MethodHandles.Lookup lookup = lookupIn(descriptor.host());
        ClassLoader loader = descriptor.host().getClassLoader();
        List<Object> arguments = new ArrayList<>();
        for (Object argument : site.arguments()) {
            if (argument instanceof Handle body) {
                arguments.add(find(lookup, body));
            } else if (argument instanceof Type type) {
                arguments.add(
                        type.getSort() == Type.METHOD
                                ? MethodType.fromMethodDescriptorString(type.getDescriptor(), loader)
                                : Class.forName(type.getClassName(), false, loader));
            } else {
                arguments.add(argument);
            }
        }
        if (arguments.size() == 3) {
            arguments.add(0);
        }
        MethodType factory = MethodType.fromMethodDescriptorString(site.descriptor(), loader);
        return LambdaMetafactory.altMetafactory(lookup, site.method(), factory, arguments.toArray())
                .getTarget();
    }

    private static LambdaCallSite siteOf(LambdaDescriptor descriptor) throws NoSuchMethodException {
        for (MethodSummary method : ClassSummary.of(descriptor.host()).code()) {
            for (LambdaCallSite site : method.lambdas) {
                if (!site.isSerializable()
                        && site.toDescriptor(descriptor.host()).equals(descriptor)) {
                    return site;
                }
            }
        }
        throw new NoSuchMethodException(descriptor.host().getName() + "." + descriptor.bodyName());
    }

    private static MethodHandle find(MethodHandles.Lookup lookup, Handle body) throws ReflectiveOperationException {
        Class<?> host = lookup.lookupClass();
        Class<?> owner = Class.forName(body.getOwner().replace('/', '.'), false, host.getClassLoader());
        MethodType type = MethodType.fromMethodDescriptorString(body.getDesc(), host.getClassLoader());
        return switch (body.getTag()) {
            case Opcodes.H_INVOKESTATIC -> lookup.findStatic(owner, body.getName(), type);
            case Opcodes.H_INVOKESPECIAL -> lookup.findSpecial(owner, body.getName(), type, host);
            case Opcodes.H_NEWINVOKESPECIAL -> lookup.findConstructor(owner, type);
            default -> lookup.findVirtual(owner, body.getName(), type);
        };
    }

    /** Returns a lookup with full privilege, which the metafactory needs and only the host's own module can grant. */
    private static synchronized MethodHandles.Lookup lookupIn(Class<?> host) throws ReflectiveOperationException {
        LambdaLinker.class.getModule().addReads(host.getModule());
        MethodHandles.Lookup partial = MethodHandles.privateLookupIn(host, MethodHandles.lookup());
        if (partial.hasFullPrivilegeAccess()) {
            return partial;
        }
        String name = host.getName() + "$" + LOOKUP_CLASS;
        Class<?> neighbour;
        try {
            neighbour = partial.defineClass(lookupClass(name.replace('.', '/')));
        } catch (LinkageError definedBefore) {
            neighbour = partial.findClass(name);
        }
        Method lookup = neighbour.getDeclaredMethod("lookup");
        lookup.setAccessible(true);
        return MethodHandles.privateLookupIn(host, (MethodHandles.Lookup) lookup.invoke(null));
    }

    /** Generates a class whose only method, a private one, returns {@code MethodHandles.lookup()}. */
    private static byte[] lookupClass(String name) {
        String descriptor = "()Ljava/lang/invoke/MethodHandles$Lookup;";
        ClassWriter writer = new ClassWriter(0);
        writer.visit(Opcodes.V17, Opcodes.ACC_FINAL | Opcodes.ACC_SYNTHETIC, name, null, "java/lang/Object", null);
        MethodVisitor code =
                writer.visitMethod(Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC, "lookup", descriptor, null, null);
        code.visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/invoke/MethodHandles", "lookup", descriptor, false);
        code.visitInsn(Opcodes.ARETURN);
        code.visitMaxs(1, 0);
        return writer.toByteArray();
    }
}
