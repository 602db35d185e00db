package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Case.Expect.WARNED;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import java.awt.Graphics2D;
import java.awt.image.BufferedImage;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Classes whose serialization hooks and transient fields mean something. */
final class Hooks {
    private Hooks() {}

    @Case(SAME)
    static final class PartFromARegistry {
        static final class Unit {
            static final Map<String, Unit> ALL = new ConcurrentHashMap<>();
            final String name;

            Unit(String name) {
                this.name = name;
            }

            static Unit named(String name) {
                return ALL.computeIfAbsent(name, Unit::new);
            }
        }

        static final class Amount implements Serializable {
            private static final long serialVersionUID = 1;
            transient Unit unit;
            transient int unwritten = 7;
            String label = "net";

            private void writeObject(ObjectOutputStream out) throws IOException {
                out.defaultWriteObject();
                out.writeUTF(unit.name);
            }

            private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
                in.defaultReadObject();
                unit = Unit.named(in.readUTF());
                label = label.intern();
            }
        }

        static void run() throws Exception {
            for (Amount amount : map(List.of("kg", "kg"), name -> {
                Amount made = new Amount();
                made.unit = Unit.named(name);
                return made;
            })) {
                System.out.println((amount.unit == Unit.named("kg")) + " " + amount.unwritten + " "
                        + (amount.label == amount.label.intern()));
            }
        }
    }

    @Case(SAME)
    static final class LargeSingleton {
        static final class Model implements Serializable {
            static final Map<String, Model> ALL = new ConcurrentHashMap<>();
            private static final long serialVersionUID = 1;
            final double[] weights = new double[5000];
            final String name;

            Model(String name) {
                this.name = name;
            }

            static Model named(String name) {
                return ALL.computeIfAbsent(name, Model::new);
            }

            private Object readResolve() {
                return named(name);
            }
        }

        static void run() throws Exception {
            System.out.println(map(List.of("en"), Model::named).get(0) == Model.named("en"));
        }
    }

    @Case(value = WARNED, naming = "cannot be sent")
    static final class OpenFlagBesideAResource {
        static final class Source {
            transient boolean open;
            transient BufferedReader in;

            boolean isReady() throws IOException {
                if (!open) {
                    in = new BufferedReader(new StringReader("text"));
                    open = true;
                }
                return in.ready();
            }
        }

        static void run() throws Exception {
            Source source = new Source();
            source.isReady();
            printEach(upTo(2), i -> source.isReady());
        }
    }

    @Case(SAME)
    static final class ScratchBufferAlreadyUsed {
        static final class Doubler {
            transient int[] scratch;

            int apply(int value) {
                if (scratch == null) {
                    scratch = new int[1];
                }
                scratch[0] = value;
                return 2 * scratch[0];
            }
        }

        static void run() throws Exception {
            Doubler doubler = new Doubler();
            doubler.apply(7);
            printEach(upTo(3), doubler::apply);
        }
    }

    /** With the whole list in each input, this would outlast the suite's limit. */
    @Case(SAME)
    static final class InputsThatPointToTheirOwner {
        static final class Page {
            int number;
            transient List<Page> book;
        }

        static List<Page> book(int pages) {
            List<Page> book = new ArrayList<>();
            for (int number = 0; number < pages; number++) {
                Page page = new Page();
                page.number = number;
                page.book = book;
                book.add(page);
            }
            return book;
        }

        static void run() throws Exception {
            System.out.println(map(book(60_000), page -> page.number).hashCode());
            System.out.println(
                    map(book(300), page -> page.book.size() - page.number).hashCode());
        }
    }

    @Case(SAME)
    static final class FinalThatHoldsAnotherConstant {
        static final class Level {
            int value;

            Level(int value) {
                this.value = value;
            }
        }

        static final Level LOW = new Level(1);
        static final Level HIGH = new Level(2);
        static final List<Level> CHOSEN = List.of(System.getenv("DOPAR_WORKER") == null ? HIGH : LOW);

        static void run() throws Exception {
            if (!map(upTo(1), i -> CHOSEN.size() + " " + LOW.value).equals(List.of("1 1"))) {
                throw new AssertionError("LOW was overwritten");
            }
            printEach(upTo(1), i -> CHOSEN.get(0) == HIGH);
        }
    }

    @Case(value = WARNED, naming = "`image`")
    static final class DrawingOnACapturedImage {
        static void run() throws Exception {
            BufferedImage image = new BufferedImage(4, 4, BufferedImage.TYPE_INT_RGB);
            map(upTo(3), i -> {
                Graphics2D pen = image.createGraphics();
                pen.fillRect(i, i, 1, 1);
                pen.dispose();
                return i;
            });
            System.out.println(image.getRGB(1, 1));
        }
    }

    @Case(SAME)
    static final class VavrSetOfEnums {
        static void run() throws Exception {
            var weekend = io.vavr.collection.HashSet.of(java.time.DayOfWeek.SATURDAY, java.time.DayOfWeek.SUNDAY);
            printEach(List.of(java.time.DayOfWeek.values()), weekend::contains);
        }
    }

    @Case(SAME)
    static final class LazyStreamStaysLazy {
        static void run() throws Exception {
            var squares = io.vavr.collection.Stream.range(0, 5).map(i -> {
                System.out.println("working out " + i);
                return i * i;
            });
            printEach(upTo(1), i -> squares.head());
        }
    }
}
