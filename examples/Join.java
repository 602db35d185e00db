import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Joins orders against a table of prices, which the task captures and each worker receives once. */
public class Join {
    record Order(String customer, String product, int quantity) {}

    record Charge(String customer, BigDecimal amount) {}

    /** Prints each customer's total. */
    public static void main(String[] args) {
        Map<String, BigDecimal> prices = Map.of("tea", new BigDecimal("3.20"), "rice", new BigDecimal("1.85"));
        List<Order> orders =
                List.of(new Order("north", "tea", 2), new Order("south", "rice", 10), new Order("north", "rice", 1));

        try (Cluster cluster = LocalCluster.start()) {
            Map<String, BigDecimal> totals = cluster.foreach(orders, order -> {
                        BigDecimal price = prices.get(order.product());
                        return new Charge(order.customer(), price.multiply(BigDecimal.valueOf(order.quantity())));
                    })
                    .collect(Collectors.toMap(Charge::customer, Charge::amount, BigDecimal::add, TreeMap::new));
            System.out.println(totals);
        }
    }
}
