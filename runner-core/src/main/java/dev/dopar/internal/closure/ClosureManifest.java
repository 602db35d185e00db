package dev.dopar.internal.closure;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.bytecode.CapturedVariables;
import dev.dopar.internal.bytecode.ClassLoaderIds;
import dev.dopar.internal.protocol.StaticFieldValue;
import dev.dopar.internal.util.Text;
import dev.dopar.internal.value.codec.BuiltinType;
import dev.dopar.internal.value.codec.LostState;
import dev.dopar.internal.value.codec.UnsendableException;
import dev.dopar.internal.value.graph.Blob;
import dev.dopar.internal.value.graph.EncodedSize;
import dev.dopar.internal.value.graph.ValueWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Lists what a job would send, by name and size with the largest first, for {@code explain()} and warnings. */
public final class ClosureManifest {
    /** For a value smaller than this many bytes, the path to its largest part is not shown. */
    private static final long LARGE = 100_000;

    private record Item(String kind, String name, String type, long bytes, List<String> notes, boolean perJob) {}

    private final List<Item> items = new ArrayList<>();
    private final Set<Object> types = new HashSet<>();
    private final ClassLoaderIds loaders;
    private final RefusalMessages refusals;
    private final String location;
    private long bytes;

    private ClosureManifest(Closure closure, ClassLoaderIds loaders, RefusalMessages refusals) {
        this.loaders = loaders;
        this.refusals = refusals;
        this.location = CapturedVariables.location(closure.task());
    }

    static ClosureManifest of(Closure closure, ClassLoaderIds loaders, RefusalMessages refusals) {
        ClosureManifest manifest = new ClosureManifest(closure, loaders, refusals);
        manifest.addCaptures(closure);
        manifest.addExports(closure);
        manifest.addStatics(closure);
        manifest.items.sort(Comparator.comparingLong(Item::bytes).reversed());
        return manifest;
    }

    public long bytes() {
        return bytes;
    }

    String largest(int count) {
        return items.stream()
                .filter(Item::perJob)
                .limit(count)
                .map(item -> "`" + item.name() + "` (" + Text.bytes(item.bytes()) + ")")
                .collect(Collectors.joining(", "));
    }

    @Override
    public String toString() {
        String heading = "The job at " + location + " sends " + Text.bytes(bytes) + " to each worker.";
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of("SIZE", "KIND", "NAME", "TYPE", "NOTES"));
        for (Item item : items) {
            rows.add(List.of(
                    Text.bytes(item.bytes()), item.kind(), item.name(), item.type(), String.join("; ", item.notes())));
        }
        return items.isEmpty() ? heading : heading + "\n" + Text.table(rows);
    }

    private void addCaptures(Closure closure) {
        try {
            EncodedSize whole = EncodedSize.of(closure.task(), loaders, ValueWriter.Purpose.OF_JOB);
            bytes += whole.bytes();
            types.addAll(whole.types());
        } catch (UnsendableException e) {
            throw refusals.ofTask(closure.task(), e);
        }
        Object task = CapturedVariables.unwrapped(closure.task());
        List<Object> values = CapturedVariables.values(task);
        for (int i = 0; i < values.size(); i++) {
            Object value = values.get(i);
            List<String> notes = new ArrayList<>();
            for (Closure.Bindings bindings : closure.scopes()) {
                bindings.values().forEach((name, exported) -> {
                    if (exported == value && (!BuiltinType.isSimple(value) || value instanceof String)) {
                        notes.add("both captured and exported as " + name + ", so it is sent twice");
                    }
                });
            }
            add("capture", CapturedVariables.name(task, i), value, notes, ValueWriter.Purpose.OF_JOB);
        }
    }

    private void addExports(Closure closure) {
        Map<String, Item> visible = new HashMap<>();
        Map<String, String> visibleIn = new HashMap<>();
        for (Closure.Bindings bindings : closure.scopes()) {
            for (String name : bindings.values().keySet()) {
                Object value = bindings.values().get(name);
                List<String> notes = new ArrayList<>(List.of("in " + bindings.scope()));
                Item item;
                Blob blob = bindings.blobs() == null ? null : bindings.blobs().get(name);
                if (blob != null) {
                    notes.add("sent once, for all jobs");
                    item = new Item("export", name, typeOf(value), blob.size(), notes, false);
                    items.add(item);
                    types.addAll(blob.types());
                } else {
                    try {
                        item = add("export", name, value, notes, ValueWriter.Purpose.OF_JOB);
                    } catch (UnsendableException e) {
                        throw refusals.ofExport(name, requireNonNull(value), e);
                    }
                }
                bytes += item.bytes();
                Item winner = visible.putIfAbsent(name, item);
                visibleIn.putIfAbsent(name, bindings.scope());
                if (winner != null) {
                    winner.notes().add("hides the one in " + bindings.scope());
                    notes.add("hidden by the one in " + visibleIn.get(name));
                }
            }
        }
    }

    private void addStatics(Closure closure) {
        new StaticFieldFinder(closure).include(new ArrayList<>(types), reading -> {
            addStatic(reading);
            return types;
        });
    }

    private void addStatic(StaticFieldReading reading) {
        String name = Text.member(reading.field());
        Object value = reading.value();
        boolean isThreadLocal =
                ThreadLocal.class.isAssignableFrom(reading.field().getType());
        try {
            if (reading.role() == StaticFieldValue.Role.UNINITIALIZED
                    || (reading.role() == StaticFieldValue.Role.OWN && !isThreadLocal)) {
                return;
            } else if (reading.hasValue()) {
                bytes += addSentStatic(name, reading);
                return;
            }
        } catch (UnsendableException e) {
            // The field is listed below as not sent.
        }
        items.add(new Item("static", name, typeOf(value), 0, List.of("not sent: each worker uses its own"), true));
    }

    private long addSentStatic(String name, StaticFieldReading reading) {
        Item item = add("static", name, reading.value(), new ArrayList<>(), reading.purpose());
        if (item.bytes() >= LARGE) {
            item.notes().add("encoded for each job, which cluster.env() would spare");
        }
        return item.bytes();
    }

    private Item add(
            String kind, String name, @Nullable Object value, List<String> notes, ValueWriter.Purpose purpose) {
        EncodedSize size = EncodedSize.of(value, loaders, purpose);
        types.addAll(size.types());
        if (size.bytes() >= LARGE && !size.bulkPath().isEmpty()) {
            notes.add("mostly " + name + " -> " + String.join(" -> ", size.bulkPath()));
        }
        List<String> leftBehind = size.losses().stream()
                .filter(LostState::isLeftBehind)
                .map(loss -> Text.type(loss.owner()) + "." + loss.field())
                .toList();
        if (!leftBehind.isEmpty()) {
            notes.add("left behind: " + String.join(", ", leftBehind));
        }
        Item item = new Item(kind, name, typeOf(value), size.bytes(), notes, true);
        items.add(item);
        return item;
    }

    private static String typeOf(@Nullable Object value) {
        return value == null ? "null" : Text.type(value.getClass());
    }
}
