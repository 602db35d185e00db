package dev.dopar.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.dopar.Env;
import dev.dopar.Key;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class EnvTest {
    private static final Key<Integer> RATE = Key.of("rate");
    private static final Key<String> UNIT = Key.of("unit");

    private final Env outer = Env.named("outer").put(RATE, 1).put(UNIT, "kg");
    private final Env inner = outer.child("inner").put(RATE, 2);

    @Test
    void lookupsTakeTheNearestScope() {
        assertThat(inner.get(RATE)).isEqualTo(2);
        assertThat(inner.find(UNIT)).contains("kg");
        assertThat(inner.find(Key.of("none"))).isEmpty();
        assertThat(inner.contains(UNIT)).isTrue();
        assertThat(inner.containsHere(UNIT)).isFalse();
        assertThat(inner.where(UNIT)).contains(outer);
        assertThat(inner.names()).containsExactly("rate");
        assertThat(outer.asMap()).containsExactly(entry("rate", 1), entry("unit", "kg"));
    }

    @Test
    void nullIsAValue() {
        inner.put(UNIT, null);
        assertThat(inner.get(UNIT)).isNull();
        assertThat(inner.where(UNIT)).contains(inner);
    }

    @Test
    void assignChangesTheNearestScopeThatHasTheName() {
        assertThat(inner.assign(UNIT, "lb")).isSameAs(outer);
        assertThat(outer.get(UNIT)).isEqualTo("lb");
        assertThatThrownBy(() -> inner.assign(Key.of("Rat"), 3))
                .hasMessage("Nothing is bound to \"Rat\". Searched: inner -> outer. Nearest names: rate, unit.");
    }

    @Test
    void removalIsHereOrWhereBound() {
        assertThat(inner.remove(UNIT)).isFalse();
        assertThat(inner.removeWhereBound(UNIT)).isTrue();
        assertThat(inner.removeWhereBound(RATE)).isTrue();
        assertThat(inner.get(RATE)).isEqualTo(1);
        outer.putAll(Map.of("tmp1", 1, "tmp2", 2));
        assertThat(outer.retainOnly(name -> !name.startsWith("tmp"))).containsExactlyInAnyOrder("tmp1", "tmp2");
        assertThat(outer.names()).containsExactly("rate");
    }

    @Test
    void aLockedBindingFailsTheWholeChange() {
        outer.lock(UNIT);
        assertThatThrownBy(() -> inner.assign(UNIT, "lb"))
                .hasMessageContainingAll("\"unit\"", "\"outer\"", "binding is locked");
        assertThatThrownBy(() -> outer.retainOnly(name -> false)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> outer.putAll(new TreeMap<>(Map.of("a", 1, "unit", "lb"))))
                .isInstanceOf(IllegalStateException.class);
        assertThat(outer.names()).containsExactly("rate", "unit");
    }

    @Test
    void aLockedScopeTakesNoChangeButItsChildDoes() {
        outer.lock();
        assertThatThrownBy(() -> outer.put(Key.of("new"), 1))
                .hasMessageContainingAll("\"new\"", "\"outer\"", "scope is locked");
        assertThat(inner.put(UNIT, "lb").get(UNIT)).isEqualTo("lb");
    }

    @Test
    void shadowsAreReportedWithTheChain() {
        assertThat(inner.shadows()).containsExactly(entry("rate", List.of("inner", "outer")));
        assertThat(inner).hasToString("inner [rate] -> outer [rate, unit]\nrate in inner shadows outer");
    }
}
