package dev.dopar.internal.code;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;

/** What one method refers to. */
final class MethodSummary {
    /** A field or method of the class with this internal name. */
    record Member(String owner, String name, String descriptor) {}

    final int access;
    final String name;
    final String descriptor;

    final List<Member> directCalls = new ArrayList<>();
    final List<Member> virtualCalls = new ArrayList<>();
    final List<Member> staticFields = new ArrayList<>();
    final List<String> created = new ArrayList<>();
    final List<String> fieldsRead = new ArrayList<>();
    final Set<String> fieldOwners = new HashSet<>();
    final Set<String> fieldsWritten = new HashSet<>();

    /** Fields that are read and at once compared with null or zero. */
    final Set<String> fieldsTested = new HashSet<>();

    final Map<Integer, String> localNames = new HashMap<>();
    int firstLine;

    /** For a part of a class initializer, the static field that it builds. */
    String initializes = "";

    /** Covers the instructions alone, so that comments, line numbers and variables' names do not count. */
    long codeHash;

    MethodSummary(int access, String name, String descriptor) {
        this.access = access;
        this.name = name;
        this.descriptor = descriptor;
    }

    boolean isStatic() {
        return (access & Opcodes.ACC_STATIC) != 0;
    }
}
