package dev.dopar.histories;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import javax.tools.ToolProvider;

/**
 * Writes a small random program. Each data class {@code Dn} has fields of random kinds, and each holder {@code Hn} keeps state in
 * a static field in a random way. {@code Tasksn} reaches that holder by several paths. A {@link History} drives them.
 */
final class ProgramGenerator {
    static final int DATA_CLASSES = 6;
    static final int HOLDERS = 10;

    /** In these texts, # is the field's name, and ~ the number of an earlier data class. A change has the argument n. */
    private record FieldKind(String members, String description, String change) {}

    private static final List<FieldKind> FIELDS = List.of(
            new FieldKind("int # = 1;", "#", "# = n;"),
            new FieldKind("transient double # = 0.5;", "#", "# = n / 7.0;"),
            new FieldKind(
                    "String #; String get#() { if (# == null) # = \"untitled\"; return #; }",
                    "get#()",
                    "# = \"t\" + n;"),
            new FieldKind(
                    "int # = 2; private Integer memo#; int get#() { if (memo# == null) memo# = # * #; return memo#; }",
                    "get#()",
                    "# = n; memo# = null;"),
            new FieldKind("Level # = Level.LOW;", "#", "# = Level.values()[(#.ordinal() + 1) % 3];"),
            new FieldKind(
                    "Map<String, Integer> # = new LinkedHashMap<>(); { #.put(\"b\", 1); #.put(\"a\", 2); }",
                    "# + #.getClass().getSimpleName()",
                    "# = # instanceof TreeMap ? new LinkedHashMap<>(#) : new TreeMap<>(#);"),
            new FieldKind(
                    "final List<Integer> # = new ArrayList<>(List.of(3, 1, 2));", "#", "Collections.rotate(#, 1);"),
            new FieldKind("final TreeSet<Integer> # = new TreeSet<>(Comparator.reverseOrder());", "#", "#.add(n);"),
            new FieldKind(
                    "Object key# = new Object(); final Map<Object, Integer> # = new IdentityHashMap<>(); { #.put(key#, 0); }",
                    "#.get(key#)",
                    "#.put(key#, n);"),
            new FieldKind(
                    "final Set<List<Level>> # = new HashSet<>();",
                    "#.contains(List.of(Level.MID)) + \"/\" + #.size()",
                    "#.add(List.of(Level.values()[n % 3]));"),
            new FieldKind("Rate # = new Rate(19);", "#", "# = new Rate(n);"),
            new FieldKind("final int[] # = new int[2000];", "#[1999]", "#[1999] = n;"),
            new FieldKind("final D~ # = new D~();", "#", "#.change(n, n);"),
            new FieldKind(
                    "D~ # = new D~(), twin# = #;", "# + \"/\" + (# == twin#)", "twin# = # == twin# ? new D~() : #;"),
            new FieldKind(
                    "Object # = Marks.ONE;", "(# == Marks.ONE)", "# = # == Marks.ONE ? new Object() : Marks.ONE;"));

    /** How a holder keeps its state. In these texts, ~ is the number of a data class. */
    enum Holder {
        VARIABLE("static D~ value = new D~();", "value", "value.change(n, n);"),
        REASSIGNED("static D~ value;", "value", "value = new D~(); value.change(n, n);"),
        FINAL("static final D~ VALUE = new D~();", "VALUE", "VALUE.change(n, n);"),
        ENUM_SINGLETON("enum One { IT; final D~ value = new D~(); }", "One.IT.value", "One.IT.value.change(n, n);"),
        ENUM_ARRAY("enum One { IT; final int[] counts = {0}; }", "One.IT.counts[0]", "One.IT.counts[0] = n;"),
        NUMBER("static long number = 1;", "number", "number = n;"),
        MEMO(
                "private static final Map<Integer, String> MEMO = new HashMap<>();"
                        + " static String get() { String known = MEMO.get(0); if (known == null) MEMO.put(0, known = Config.rate + \"%\"); return known; }",
                "get()", "Config.rate = n; MEMO.clear();"),
        STATIC_BLOCK(
                "static final List<Integer> TABLE = new ArrayList<>(); static { fill(); } static void fill() { TABLE.add(Config.rate); }",
                "TABLE",
                "TABLE.add(n);"),
        REGISTRY(
                "static final List<String> NAMES = new ArrayList<>();"
                        + " static class Entry { static int size; static { NAMES.add(\"entry\"); } }",
                "new Entry().getClass().getSimpleName() + NAMES",
                "NAMES.add(\"n\" + n + Entry.size);"),
        SET_UP(
                "static Supplier<String> source; static void load(int n) { source = () -> n + \"/\" + Config.rate; }",
                "(source == null ? null : source.get())",
                "Config.rate = n;");

        final String members;
        final String reading;
        final String change;

        Holder(String members, String reading, String change) {
            this.members = members;
            this.reading = reading;
            this.change = change;
        }
    }

    private static final String COMMON = """
            import dev.dopar.*;
            import java.util.*;
            import java.util.function.*;
            enum Level { LOW, MID, HIGH }
            record Rate(double share) { Rate { share /= 100; } }
            class Marks { static final Object ONE = new Object(); }
            interface Data { void change(int field, int n); }
            class Loops {
                static Task<Data, Object> changeAndReturn(int n) { return data -> { data.change(n, n); return data; }; }
                static Task<Integer, Object> describe(Data data) { return i -> i + " " + data; }
                static Task<Integer, Object> giveBack(Data data) { return i -> data; }
                static Task<Integer, Object> changeCapture(Data data, int n) { return i -> { data.change(n, n + i); return data.toString(); }; }
            }
            """;

    final List<Holder> holders = new ArrayList<>();
    private final StringBuilder source = new StringBuilder(COMMON);
    private final Random random;

    ProgramGenerator(long seed) {
        random = new Random(seed);
        for (int i = 0; i < DATA_CLASSES; i++) {
            addDataClass(i);
        }
        for (int i = 0; i < HOLDERS; i++) {
            addHolder(i);
        }
    }

    /** Compiles the program into a directory. */
    void compile(Path directory) throws IOException {
        Path file = Files.writeString(Files.createDirectories(directory).resolve("Program.java"), source);
        if (ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-g",
                                "-proc:none",
                                "-cp",
                                System.getProperty("java.class.path"),
                                file.toString())
                != 0) {
            throw new AssertionError(file + " does not compile");
        }
    }

    private void addDataClass(int number) {
        StringBuilder members = new StringBuilder();
        StringBuilder description = new StringBuilder("\"D" + number + "(\"");
        StringBuilder cases = new StringBuilder();
        int count = random.nextInt(1, 5);
        for (int i = 0; i < count; ) {
            FieldKind kind = FIELDS.get(random.nextInt(FIELDS.size()));
            if (number > 0 || !kind.members().contains("~")) {
                String name = "f" + i;
                String earlier = String.valueOf(random.nextInt(Math.max(1, number)));
                members.append((kind.members() + " void set#(int n) { " + kind.change() + " }\n")
                        .replace("#", name)
                        .replace("~", earlier));
                description.append(" + \" \" + ").append(kind.description().replace("#", name));
                cases.append("case " + i++ + " -> set" + name + "(n); ");
            }
        }
        source.append("""
                class D%d implements Data {
                %s
                    public void change(int field, int n) { switch (field %% %d) { %s} }
                    public String toString() { return %s + ")"; }
                }
                """.formatted(number, members, count, cases, description));
    }

    private void addHolder(int number) {
        Holder holder = Holder.values()[random.nextInt(Holder.values().length)];
        holders.add(holder);
        source.append("""
                class Config@ { static int rate = 1; }
                class H@ {
                    %s
                    static String read() { return "" + %s; }
                    static void change(int n) { %s }
                }
                class Tasks@ {
                    record Reader(int i) { String read() { return H@.read(); } }
                    static void configure(int n) { Config.rate = n; }
                    static String show() { return H@.read(); }
                    static void change(int n) { H@.change(n); }
                    static Task<Integer, Object> direct() { return i -> H@.read(); }
                    static Task<Integer, Object> reflective() {
                        return i -> Class.forName("H@").getDeclaredMethod("read").invoke(null);
                    }
                    static Task<Integer, Object> throughCapture() { Reader reader = new Reader(0); return i -> reader.read(); }
                    static Task<Integer, Object> writing(int n) { return i -> { H@.change(n + i); return H@.read(); }; }
                    static Call<Object> call() { return () -> H@.read(); }
                    %s
                }
                """.formatted(
                        holder.members,
                        holder.reading,
                        holder.change,
                        holder == Holder.SET_UP
                                ? "static Call<Object> setUp(int n) { return () -> { H@.load(n); return null; }; }"
                                : "")
                .replace("Config.", "Config@.")
                .replace("@", String.valueOf(number))
                .replace("~", String.valueOf(random.nextInt(DATA_CLASSES))));
    }
}
