package dev.dopar.internal.bytecode;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.objectweb.asm.Opcodes;

/**
 * Rewrites the listing of each switch on an enum to name its cases. javac numbers them in a table that the whole source file
 * shares, so a switch elsewhere in the file changes the numbers.
 */
final class EnumSwitches {
    /** How the name of such a table's field begins. */
    static final String TABLE = "$SwitchMap$";

    private EnumSwitches() {}

    /** Returns an {@link InstructionListing} of the same length. */
    static List<Object> byName(Class<?> owner, List<Object> code) {
        List<Object> rewritten = new ArrayList<>(code);
        Deque<Map<Integer, Object>> tables = new ArrayDeque<>();
        for (int i = 0; i < code.size(); i++) {
            List<?> instruction = (List<?>) code.get(i);
            if (readsTable(instruction)) {
                tables.push(casesIn(owner, instruction));
                rewritten.set(i, instruction.subList(2, instruction.size()));
            } else if (instruction.get(0).equals(Opcodes.LOOKUPSWITCH)
                    && !tables.isEmpty()
                    && ((List<?>) code.get(i - 1)).get(0).equals(Opcodes.IALOAD)
                    && ((List<?>) code.get(i - 2)).contains("ordinal")) {
                rewritten.set(i, withNames(instruction, tables.pop()));
            }
        }
        return rewritten;
    }

    /** The listing of a switch has its keys as text, the default target, a target for each key, and perhaps handlers. */
    private static List<Object> withNames(List<?> instruction, Map<Integer, Object> cases) {
        List<String> keys = Pattern.compile("-?\\d+")
                .matcher((String) instruction.get(1))
                .results()
                .map(MatchResult::group)
                .toList();
        Map<String, Object> targets = new TreeMap<>();
        for (int i = 0; i < keys.size(); i++) {
            if (!instruction.get(3 + i).equals(instruction.get(2))) {
                targets.put(
                        cases.getOrDefault(Integer.valueOf(keys.get(i)), keys.get(i))
                                .toString(),
                        instruction.get(3 + i));
            }
        }
        return List.of(targets, instruction.get(2), instruction.subList(3 + keys.size(), instruction.size()));
    }

    /** Reads the table's initializer, which has {@code TABLE[CONSTANT.ordinal()] = number} for each case. */
    private static Map<Integer, Object> casesIn(Class<?> from, List<?> table) {
        Class<?> holder = ClassHierarchy.resolveOutsideJdk(from, (String) table.get(1));
        List<Object> code = holder == null ? List.of() : CodeDigest.instructionsOf(holder, "<clinit>()V");
        Map<Integer, Object> cases = new HashMap<>();
        for (int i = 0; i + 3 < code.size(); i++) {
            if (readsTable((List<?>) code.get(i))
                    && ((List<?>) code.get(i)).get(2).equals(table.get(2))) {
                List<?> number = (List<?>) code.get(i + 3);
                int opcode = (Integer) number.get(0);
                cases.put(
                        opcode <= Opcodes.ICONST_5 ? opcode - Opcodes.ICONST_0 : (Integer) number.get(1),
                        ((List<?>) code.get(i + 1)).get(2));
            }
        }
        return cases;
    }

    private static boolean readsTable(List<?> instruction) {
        return instruction.get(0).equals(Opcodes.GETSTATIC) && ((String) instruction.get(2)).startsWith(TABLE);
    }
}
