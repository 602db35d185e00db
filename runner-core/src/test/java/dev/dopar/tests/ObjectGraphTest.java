package dev.dopar.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.bytecode.ClassLoaderRegistry;
import dev.dopar.internal.value.graph.ValueReader;
import dev.dopar.internal.value.graph.ValueWriter;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Generated graphs, with sharing and cycles, must come back with the same shape. */
class ObjectGraphTest {
    static class Plain {
        Object left;
        Object right;
        long number;
    }

    static final class Hooked implements Serializable {
        transient Object hidden;
        Object shown;

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
            out.writeObject(hidden);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            hidden = in.readObject();
        }
    }

    static final class Tagged extends ArrayList<Object> {
        Object tag;
    }

    static final class Member {
        final Set<Member> friends = new HashSet<>();
        String name;

        @Override
        public int hashCode() {
            return name.hashCode();
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Member that && name.equals(that.name);
        }
    }

    record Pair(Object first, int second) {}

    record Vertex(String name, List<Vertex> neighbours) {}

    private final ClassLoaderIds loaders = new ClassLoaderRegistry();

    @Test
    void generatedGraphsKeepTheirValuesSharingAndCycles() {
        for (int seed = 0; seed < 1500; seed++) {
            Plain root = new Plain();
            root.left = generate(new Random(seed), new ArrayList<>(List.of(root)), 5);
            Object copy = trip(root);
            assertThat(shape(copy, new IdentityHashMap<>()))
                    .as("seed %d", seed)
                    .isEqualTo(shape(root, new IdentityHashMap<>()));
        }
    }

    @Test
    void aCycleThroughRecordsIsKept() {
        Vertex a = new Vertex("a", new ArrayList<>());
        a.neighbours().add(new Vertex("b", new ArrayList<>(List.of(a))));
        Vertex copy = (Vertex) trip(a);
        assertThat(copy.neighbours().get(0).neighbours().get(0) == copy).isTrue();
    }

    @Test
    void aHashSetInACycleStillFindsItsMembers() {
        Member self = new Member();
        self.name = "self";
        self.friends.add(self);
        Member copy = (Member) trip(self);
        assertThat(copy.friends.contains(copy)).isTrue();
    }

    @Test
    void hashMapsKeepTheirOrderWhateverTheirHistory() {
        Random random = new Random(1);
        for (int round = 0; round < 300; round++) {
            Map<String, Integer> map = new HashMap<>(1 << random.nextInt(11));
            random.ints(random.nextInt(200), 0, 1000).forEach(i -> map.put("k" + i, i));
            map.keySet().removeIf(key -> random.nextBoolean());
            assertThat(trip(map).toString()).isEqualTo(map.toString());
        }
    }

    @Test
    @Tag("slow")
    void aChainPastTheNestingLimitIsRefusedByName() {
        Plain head = null;
        for (int i = 0; i < 260_000; i++) {
            Plain node = new Plain();
            node.left = head;
            head = node;
        }
        Plain chain = head;
        assertThatThrownBy(() -> trip(chain)).hasMessageContainingAll("Plain", "nested more than 250,000 levels");
    }

    @Test
    void aValuePastTheSizeLimitLeavesTheBatchUsable() {
        ValueWriter writer = new ValueWriter(loaders, 1000);
        writer.write("before");
        assertThatThrownBy(() -> writer.write(List.of(new long[200]))).hasMessageContaining("size limit of 1.0 kB");
        writer.write(List.of("after"));
        ValueReader reader = new ValueReader(loaders).open(writer.finish());
        assertThat(List.of(reader.read(), reader.read())).containsExactly("before", List.of("after"));
    }

    @Test
    void aRecordWhoseConstructorWouldChangeItAgainIsRefused() {
        record Cents(long amount) {
            Cents {
                amount *= 100;
            }
        }
        assertThatThrownBy(() -> trip(new Cents(2))).hasMessageContaining("changes `amount` each time it runs");
    }

    private Object trip(Object value) {
        ValueWriter writer = new ValueWriter(loaders, ValueWriter.MAX_VALUE_BYTES);
        writer.write(value);
        return new ValueReader(loaders).open(writer.finish()).read();
    }

    /** {@code mutable} gathers the objects that a later part may point back to. */
    private static Object generate(Random random, List<Object> mutable, int depth) {
        Supplier<Object> part = () -> generate(random, mutable, depth - 1);
        int kind = depth == 0 ? random.nextInt(3) : random.nextInt(13);
        if (kind < 3) {
            return kind == 0 ? mutable.get(random.nextInt(mutable.size())) : leaf(random);
        } else if (kind == 3) {
            return new Pair(part.get(), random.nextInt());
        } else if (kind == 4) {
            return random.nextBoolean()
                    ? Optional.ofNullable(part.get())
                    : Stream.of(part.get(), part.get()).toList();
        }
        Object made = List.<Supplier<Object>>of(
                        Plain::new,
                        Hooked::new,
                        Tagged::new,
                        ArrayList::new,
                        Vector::new,
                        TreeMap::new,
                        AtomicReference::new,
                        () -> new Object[2])
                .get(kind - 5)
                .get();
        mutable.add(made);
        fill(made, part, random);
        return made;
    }

    @SuppressWarnings("unchecked")
    private static void fill(Object made, Supplier<Object> part, Random random) {
        if (made instanceof Plain plain) {
            plain.left = part.get();
            plain.right = part.get();
            plain.number = random.nextLong();
        } else if (made instanceof Hooked hooked) {
            hooked.shown = part.get();
            hooked.hidden = part.get();
        } else if (made instanceof Object[] array) {
            Arrays.setAll(array, i -> part.get());
        } else if (made instanceof AtomicReference) {
            ((AtomicReference<Object>) made).set(part.get());
        } else if (made instanceof Map) {
            ((Map<Object, Object>) made).put(random.nextInt(), part.get());
        } else {
            IntStream.range(0, random.nextInt(4)).forEach(i -> ((List<Object>) made).add(part.get()));
        }
        if (made instanceof Tagged tagged) {
            tagged.tag = part.get();
        }
    }

    private static Object leaf(Random random) {
        return Arrays.<Object>asList(
                        null,
                        random.nextInt(),
                        random.nextLong(),
                        random.nextDouble(),
                        random.nextFloat(),
                        (char) random.nextInt(),
                        (short) random.nextInt(),
                        new String(random.ints(80, 0, 0xffff).toArray(), 0, random.nextInt(80)),
                        new BigDecimal(BigInteger.valueOf(random.nextLong()), random.nextInt(20)),
                        Instant.ofEpochSecond(random.nextInt(), random.nextInt(1_000_000_000)),
                        ZonedDateTime.ofInstant(Instant.ofEpochSecond(random.nextInt()), ZoneId.of("Europe/Oslo")),
                        new UUID(random.nextLong(), random.nextLong()),
                        DayOfWeek.of(1 + random.nextInt(7)))
                .get(random.nextInt(13));
    }

    private static String shape(Object value, Map<Object, Integer> seen) {
        List<Object> parts = new ArrayList<>();
        if (value instanceof Plain plain) {
            Collections.addAll(parts, plain.left, plain.right, plain.number);
        } else if (value instanceof Hooked hooked) {
            Collections.addAll(parts, hooked.shown, hooked.hidden);
        } else if (value instanceof Pair pair) {
            Collections.addAll(parts, pair.first(), pair.second());
        } else if (value instanceof Object[] array) {
            Collections.addAll(parts, array);
        } else if (value instanceof Optional<?> optional) {
            parts.add(optional.orElse(null));
        } else if (value instanceof AtomicReference<?> reference) {
            parts.add(reference.get());
        } else if (value instanceof Map<?, ?> map) {
            parts.addAll(map.keySet());
            parts.addAll(map.values());
        } else if (value instanceof List<?> list) {
            parts.addAll(list);
            parts.add(value instanceof Tagged tagged ? tagged.tag : null);
        } else {
            return value == null ? "null" : value.getClass().getName() + ":" + value;
        }
        Integer known = value instanceof Optional ? null : seen.putIfAbsent(value, seen.size());
        return known != null
                ? "#" + known
                : value.getClass().getName()
                        + parts.stream().map(part -> shape(part, seen)).toList();
    }
}
