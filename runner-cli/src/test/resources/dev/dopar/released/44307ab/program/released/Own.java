package released;

import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The program's own classes. */
final class Own {
    private Own() {}

    enum Colour {
        RED,
        GREEN {
            @Override
            public String toString() {
                return "green";
            }
        }
    }

    interface Named {
        String name();
    }

    record Point(int x, double y, String label) {}

    record Box<T>(T content, char mark) {}

    static class Base {
        long inherited = 1;
    }

    static final class Plain extends Base {
        final boolean flag = Boolean.parseBoolean("true");
        byte small = -2;
        short medium = 300;
        char letter = 'q';
        int number;
        float ratio = 0.25f;
        double weight = -1.5;
        String text = "plain";
        Object nothing;
        Colour colour = Colour.GREEN;

        Plain(int number) {
            this.number = number;
            this.inherited = 2L * number;
        }

        @Override
        public String toString() {
            return List.of(inherited, flag, small, medium, letter, number, ratio, weight, text, colour) + " " + nothing;
        }
    }

    /** Lies only in transient fields, so neither its code nor its static field is part of a task. */
    static final class Scratch implements Named {
        static String prefix = "scratch";

        @Override
        public String name() {
            return prefix;
        }

        @Override
        public String toString() {
            return name();
        }
    }

    static final class Cached {
        String key = "cached";
        transient Named scratch = new Scratch();
        transient int uses = 3;
    }

    static final class SerialCached implements Serializable {
        private static final long serialVersionUID = 1;
        String key = "serial";
        transient Named scratch = new Scratch();
    }

    /** Lies only in a transient field, which its owner writes. */
    static final class Part implements Named, Serializable {
        private static final long serialVersionUID = 1;
        static String prefix = "part";
        int size = 4;

        @Override
        public String name() {
            return prefix + size;
        }
    }

    static final class Hooked implements Serializable {
        private static final long serialVersionUID = 1;
        List<String> kept = new ArrayList<>(List.of("kept"));
        transient int written;
        transient Named part;
        transient Named scratch = new Scratch();

        Hooked(int written) {
            this.written = written;
            this.part = new Part();
        }

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
            out.writeInt(written);
            out.writeObject(part);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            written = in.readInt();
            part = (Named) in.readObject();
            scratch = new Scratch();
        }
    }

    static final class Singleton implements Serializable {
        private static final long serialVersionUID = 1;
        static final Singleton ONE = new Singleton();
        int[] state = {1};

        private Object readResolve() {
            return ONE;
        }
    }

    static final class Replaced implements Serializable {
        private static final long serialVersionUID = 1;
        final transient Point point;

        Replaced(int x) {
            point = new Point(x, 0, "replaced");
        }

        private Object writeReplace() {
            return new Replacement(point.x());
        }
    }

    static final class Replacement implements Serializable {
        private static final long serialVersionUID = 1;
        final int x;

        Replacement(int x) {
            this.x = x;
        }

        private Object readResolve() {
            return new Replaced(x);
        }
    }

    public static final class External extends Base implements Externalizable {
        private static final long serialVersionUID = 1;
        transient String text = "";
        transient Object extra;

        @Override
        public void writeExternal(ObjectOutput out) throws IOException {
            out.writeUTF(text);
            out.writeObject(extra);
        }

        @Override
        public void readExternal(ObjectInput in) throws IOException, ClassNotFoundException {
            text = in.readUTF();
            extra = in.readObject();
        }
    }

    static final class Labelled extends ArrayList<String> {
        private static final long serialVersionUID = 1;
        String label = "";
    }

    static final class Counts extends HashMap<String, Integer> {
        private static final long serialVersionUID = 1;
        int total;
    }

    static final class Unit {
        static final Unit METRE = new Unit("m");
        final String symbol;

        Unit(String symbol) {
            this.symbol = symbol;
        }
    }

    static final class Node {
        final String name;
        final Map<String, Node> links = new HashMap<>();
        Node next;

        Node(String name) {
            this.name = name;
        }
    }

    static final class Refusal extends Exception {
        private static final long serialVersionUID = 1;
        final Point where;

        Refusal(String message, Point where) {
            super(message);
            this.where = where;
        }
    }

    record Answer(String text) implements InvocationHandler {
        @Override
        public Object invoke(Object proxy, Method method, Object[] arguments) {
            return switch (method.getName()) {
                case "hashCode" -> 1;
                case "equals" -> proxy == arguments[0];
                default -> text;
            };
        }
    }

    /** These four each reach a task in one way only, so that no other way makes up for a missed one. */
    record Captured(String text) implements Named {
        @Override
        public String name() {
            return "captured " + text;
        }
    }

    record JobExport(String text) implements Named {
        @Override
        public String name() {
            return "job " + text;
        }
    }

    record ClusterExport(String text) implements Named {
        @Override
        public String name() {
            return "cluster " + text;
        }
    }

    record Held(String text) implements Named {
        @Override
        public String name() {
            return "static " + text;
        }
    }
}
