package dev.dopar.internal.warning;

import dev.dopar.internal.bytecode.ClassHierarchy;
import dev.dopar.internal.bytecode.ClassHierarchy.DeclaredMethod;
import dev.dopar.internal.bytecode.MethodSummary;
import dev.dopar.internal.bytecode.MethodSummary.Invocation;
import dev.dopar.internal.bytecode.MethodSummary.Member;
import dev.dopar.internal.bytecode.ReachableCode;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a task's code seems meant to do, judged by the names of the methods that it calls. */
final class TaskIntent {
    private static final List<String> FILE_APIS = List.of(
            "java/io/File",
            "java/io/RandomAccessFile",
            "java/io/PrintWriter",
            "java/nio/file/",
            "java/nio/channels/",
            "java/util/zip/ZipFile",
            "java/lang/ProcessBuilder");

    /** The names of the classes whose objects the code means to mutate, and of the fields that it assigns. */
    final Set<String> typesWritten = new HashSet<>();

    /** The name of a reflective or script call in the code, such as {@code Field.get}, or "". */
    String dynamicCall = "";

    /** Whether the code calls a file or process API, or a library that might. */
    boolean mayUseFiles;

    private final ReachableCode code;
    private @Nullable StaticFieldUsage usage;

    private TaskIntent(ReachableCode code) {
        this.code = code;
        mayUseFiles = !code.libraries().isEmpty();
        for (Map.Entry<MethodSummary, Class<?>> method : code.methods().entrySet()) {
            if (!method.getKey().isInitializer()) {
                MutatorHeuristics.addTypes(method.getValue(), method.getKey(), typesWritten);
            }
            if (!method.getKey().name.startsWith("<") && !LazyFields.isFillingGetter(method.getKey())) {
                for (String field : method.getKey().fieldsWritten) {
                    typesWritten.add(MutationRules.FIELD + field);
                }
            }
            for (Invocation call : method.getKey().invocations) {
                noteChangeThroughGetter(method.getValue(), call);
            }
            for (List<Member> calls : List.of(method.getKey().directCalls, method.getKey().virtualCalls)) {
                for (Member call : calls) {
                    note(call);
                    if (!method.getKey().isInitializer()
                            && call.owner().equals("java/lang/System")
                            && call.name().matches("(set|clear)Property")) {
                        typesWritten.add(MutationRules.PROPERTIES);
                    }
                }
            }
        }
    }

    static TaskIntent of(ReachableCode code) {
        synchronized (code) {
            if (code.attachment == null) {
                code.attachment = new TaskIntent(code);
            }
            return (TaskIntent) code.attachment;
        }
    }

    /** Returns how the rest of the program uses static fields. */
    synchronized StaticFieldUsage usage() {
        if (usage == null) {
            usage = new StaticFieldUsage(code, !dynamicCall.isEmpty());
        }
        return usage;
    }

    private void noteChangeThroughGetter(Class<?> from, Invocation call) {
        Invocation source = call.subject.returnedBy;
        DeclaredMethod getter =
                source != null && call.method.owner().startsWith("java/util/") && MutatorHeuristics.mutates(from, call)
                        ? ClassHierarchy.method(from, source.method)
                        : null;
        if (getter != null && LazyFields.isFillingGetter(getter.method)) {
            getter.method.fieldsWritten.forEach(field -> typesWritten.add(MutationRules.THROUGH_GETTER + field));
        }
    }

    private void note(Member call) {
        dynamicCall = dynamicCall.isEmpty() ? DynamicCode.nameOf(call) : dynamicCall;
        for (String api : FILE_APIS) {
            mayUseFiles |= call.owner().startsWith(api);
        }
        mayUseFiles |= call.owner().equals("java/lang/Runtime") && call.name().equals("exec");
    }
}
