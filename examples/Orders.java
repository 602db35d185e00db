import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.dopar.Cluster;
import dev.dopar.Task;
import dev.dopar.local.LocalCluster;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** Prices orders with a library's mapper, a comparator and a table of rules. With "plain", runs the plain loop. */
public class Orders {
    static final JsonFactory MAPPER = new JsonFactory();

    record Order(String customer, int items, BigDecimal total) {}

    record Rule(String name, Predicate<Order> applies, UnaryOperator<BigDecimal> price) {}

    /** Prints a line of JSON for each order. */
    public static void main(String[] args) throws Exception {
        MAPPER.enable(JsonWriteFeature.ESCAPE_NON_ASCII.mappedFeature());
        List<Order> orders = List.of(
                new Order("Zo\u00eb", 12, new BigDecimal("240.00")),
                new Order("Amir", 1, new BigDecimal("19.90")),
                new Order("Lena", 3, new BigDecimal("120.50")));
        Comparator<Order> byValue = Comparator.comparing(Order::total).thenComparing(Order::customer);
        List<Rule> rules = List.of(
                new Rule("bulk", order -> order.items() >= 10, total -> total.subtract(BigDecimal.TEN)),
                new Rule("postage", order -> order.total().intValue() < 50, total -> total.add(new BigDecimal("4.90"))),
                new Rule("list price", order -> true, total -> total));

        Task<Order, String> task = order -> {
            Rule rule = rules.stream()
                    .filter(r -> r.applies().test(order))
                    .findFirst()
                    .orElseThrow();
            long rank = 1
                    + orders.stream()
                            .filter(other -> other != order && byValue.compare(other, order) >= 0)
                            .count();
            return json(order, rule, rank);
        };

        if (List.of(args).contains("plain")) {
            for (Order order : orders) {
                System.out.println(task.apply(order));
            }
            return;
        }
        try (Cluster cluster = LocalCluster.start()) {
            cluster.foreach(orders, task).toList().forEach(System.out::println);
        }
    }

    static String json(Order order, Rule rule, long rank) throws IOException {
        StringWriter text = new StringWriter();
        try (JsonGenerator json = MAPPER.createGenerator(text)) {
            json.writeStartObject();
            json.writeStringField("customer", order.customer());
            json.writeStringField("rule", rule.name());
            json.writeNumberField("price", rule.price().apply(order.total()));
            json.writeNumberField("rank", rank);
            json.writeEndObject();
        }
        return text.toString();
    }
}
