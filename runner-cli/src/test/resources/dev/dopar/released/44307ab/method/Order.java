import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.logging.Logger;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A batch's task. Its code must be such that every javac gives the same instructions. */
final class Order {
    enum Size {
        SMALL,
        LARGE
    }

    record Delivery(LocalDate due, Instant by) {}

    record Line(int part, String label, BigDecimal total, double load, Size size, Delivery delivery, long draw) {}

    private static final Map<String, Integer> DISCOUNTS = Map.of("bolt", 1, "nut", 2);

    private Order() {}

    public static List<Line> lines(
            int id,
            String item,
            BigDecimal price,
            long count,
            double weight,
            boolean urgent,
            char grade,
            Size size,
            LocalDate day,
            Instant placed,
            Duration lead,
            Optional<Integer> parts,
            List<Integer> bins,
            Set<String> tags,
            Path file,
            UUID key,
            RandomGenerator random)
            throws IOException {
        Files.writeString(Path.of("ran"), id + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        if (urgent) {
            Logger.getLogger("orders").warning("order " + id + " is urgent");
        }
        String label = Stream.<Object>of(item, grade, bins, tags, file, key)
                .map(String::valueOf)
                .collect(Collectors.joining(" "));
        BigDecimal total = price.multiply(BigDecimal.valueOf(count - DISCOUNTS.getOrDefault(item, 0)));
        Delivery delivery = new Delivery(day.plusDays(1), placed.plus(lead));
        List<Line> lines = new ArrayList<>();
        for (int part = 1; part <= parts.orElse(1); part++) {
            lines.add(new Line(part, label, total, weight * 2, size, delivery, random.nextLong()));
        }
        return lines;
    }
}
