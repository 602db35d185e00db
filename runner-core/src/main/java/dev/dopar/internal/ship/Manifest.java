package dev.dopar.internal.ship;

import static java.util.Objects.requireNonNull;

import dev.dopar.internal.code.Captures;
import dev.dopar.internal.code.Loaders;
import dev.dopar.internal.codec.Builtin;
import dev.dopar.internal.codec.Loss;
import dev.dopar.internal.codec.Unshippable;
import dev.dopar.internal.serial.Blob;
import dev.dopar.internal.serial.Measurement;
import dev.dopar.internal.serial.ValueWriter;
import dev.dopar.internal.text.Text;
import dev.dopar.internal.wire.StaticValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a job would send, by name and size, largest first. */
public final class Manifest {
    /** Below this, the path to a value's bulk is not worth showing. */
    private static final long LARGE = 100_000;

    private record Item(String kind, String name, String type, long bytes, List<String> notes, boolean perJob) {}

    private final List<Item> items = new ArrayList<>();
    private final Set<Object> types = new HashSet<>();
    private final Loaders loaders;
    private final Refusals refusals;
    private final String place;
    private long bytes;

    private Manifest(JobContents contents, Loaders loaders, Refusals refusals) {
        this.loaders = loaders;
        this.refusals = refusals;
        this.place = Captures.location(contents.task());
    }

    static Manifest of(JobContents contents, Loaders loaders, Refusals refusals) {
        Manifest manifest = new Manifest(contents, loaders, refusals);
        manifest.addCaptures(contents);
        manifest.addExports(contents);
        manifest.addStatics(contents);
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
        String heading = "The job at " + place + " sends " + Text.bytes(bytes) + " to each worker.";
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of("SIZE", "KIND", "NAME", "TYPE", "NOTES"));
        for (Item item : items) {
            rows.add(List.of(
                    Text.bytes(item.bytes()), item.kind(), item.name(), item.type(), String.join("; ", item.notes())));
        }
        return items.isEmpty() ? heading : heading + "\n" + Text.table(rows);
    }

    private void addCaptures(JobContents contents) {
        try {
            Measurement whole = Measurement.of(contents.task(), loaders, ValueWriter.Purpose.OF_JOB);
            bytes += whole.bytes();
            types.addAll(whole.types());
        } catch (Unshippable e) {
            throw refusals.ofTask(contents.task(), e);
        }
        Object task = Captures.unwrapped(contents.task());
        List<Object> values = Captures.values(task);
        for (int i = 0; i < values.size(); i++) {
            Object value = values.get(i);
            List<String> notes = new ArrayList<>();
            for (JobContents.Bindings bindings : contents.scopes()) {
                bindings.values().forEach((name, exported) -> {
                    if (exported == value && (!Builtin.isSimple(value) || value instanceof String)) {
                        notes.add("both captured and exported as " + name + ", so it is sent twice");
                    }
                });
            }
            add("capture", Captures.name(task, i), value, notes, ValueWriter.Purpose.OF_JOB);
        }
    }

    private void addExports(JobContents contents) {
        Map<String, Item> visible = new HashMap<>();
        Map<String, String> visibleIn = new HashMap<>();
        for (JobContents.Bindings bindings : contents.scopes()) {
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
                    } catch (Unshippable e) {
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

    private void addStatics(JobContents contents) {
        new StaticWalk(contents).include(new ArrayList<>(types), reading -> {
            addStatic(reading);
            return types;
        });
    }

    private void addStatic(StaticReading reading) {
        String name = Text.member(reading.field());
        Object value = reading.value();
        try {
            if (reading.role() == StaticValue.Role.UNREAD || reading.role() == StaticValue.Role.SETTING) {
                return;
            } else if (reading.isSent()) {
                bytes += add("static", name, value, new ArrayList<>(), reading.purpose())
                        .bytes();
                return;
            }
        } catch (Unshippable e) {
            // Listed below.
        }
        items.add(new Item("static", name, typeOf(value), 0, List.of("not sent: each worker uses its own"), true));
    }

    private Item add(
            String kind, String name, @Nullable Object value, List<String> notes, ValueWriter.Purpose purpose) {
        Measurement weight = Measurement.of(value, loaders, purpose);
        types.addAll(weight.types());
        if (weight.bytes() >= LARGE && !weight.bulkPath().isEmpty()) {
            notes.add("mostly " + name + " -> " + String.join(" -> ", weight.bulkPath()));
        }
        List<String> leftBehind = weight.losses().stream()
                .filter(Loss::isLeftBehind)
                .map(loss -> Text.type(loss.owner()) + "." + loss.field())
                .toList();
        if (!leftBehind.isEmpty()) {
            notes.add("left behind: " + String.join(", ", leftBehind));
        }
        Item item = new Item(kind, name, typeOf(value), weight.bytes(), notes, true);
        items.add(item);
        return item;
    }

    private static String typeOf(@Nullable Object value) {
        return value == null ? "null" : Text.type(value.getClass());
    }
}
