package dev.dopar.internal.bytecode;

import dev.dopar.internal.util.ClassCache;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/** What a class's annotations may lead a library to. They are read from the class file, since reflection initializes enums. */
final class ClassAnnotations {
    private static final ClassCache<ClassAnnotations> CACHE = ClassCache.of(ClassAnnotations::new);

    /** The internal names of the annotations' own types, and of the classes that they hold. */
    final Set<String> classes = new HashSet<>();

    /** The name and descriptor of each method that has an annotation. */
    final Set<String> methods = new HashSet<>();

    /** For an annotation type, its default values. */
    final List<String> defaults = new ArrayList<>();

    private ClassAnnotations(Class<?> type) {
        ClassNode node = new ClassNode();
        ClassOrigin.read(type, node);
        note(node.visibleAnnotations);
        for (FieldNode field : node.fields) {
            note(field.visibleAnnotations);
        }
        for (MethodNode method : node.methods) {
            note(method.visibleParameterAnnotations);
            if (method.visibleAnnotations != null) {
                note(method.visibleAnnotations);
                methods.add(method.name + method.desc);
            }
            if (method.annotationDefault != null) {
                defaults.add(method.name + note(method.annotationDefault));
            }
        }
    }

    static ClassAnnotations of(Class<?> type) {
        return CACHE.get(type);
    }

    /** Notes the classes in an annotation's value, and returns the value as text. */
    private String note(@Nullable Object value) {
        if (value instanceof AnnotationNode annotation) {
            return note(Type.getType(annotation.desc)) + note(annotation.values);
        } else if (value instanceof Object[] values) {
            return note(Arrays.asList(values));
        } else if (value instanceof List<?> values) {
            return values.stream().map(this::note).toList().toString();
        } else if (value instanceof Type type) {
            classes.add((type.getSort() == Type.ARRAY ? type.getElementType() : type).getInternalName());
        }
        return String.valueOf(value);
    }
}
