package dev.dopar.libraries;

import static dev.dopar.libraries.Case.Expect.SAME;
import static dev.dopar.libraries.Loops.map;
import static dev.dopar.libraries.Loops.printEach;
import static dev.dopar.libraries.Loops.upTo;

import java.awt.image.BufferedImage;
import java.awt.image.IndexColorModel;
import java.lang.reflect.Method;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** JDK objects that are not serializable, but that ordinary loops pass around. */
final class JdkValues {
    private JdkValues() {}

    @Case(SAME)
    static final class ImagesAsInputsAndResults {
        static BufferedImage filled(int type, int colour) {
            BufferedImage image = new BufferedImage(3, 2, type);
            image.setRGB(1, 1, colour);
            return image;
        }

        static void run() throws Exception {
            List<BufferedImage> images = List.of(
                    filled(BufferedImage.TYPE_INT_ARGB, 0x80112233),
                    filled(BufferedImage.TYPE_3BYTE_BGR, 0xff445566),
                    filled(BufferedImage.TYPE_BYTE_GRAY, 0xff808080));
            for (BufferedImage tile : map(images, image -> image.getSubimage(1, 1, 2, 1))) {
                System.out.println(
                        tile.getType() + " " + tile.getWidth() + " " + Integer.toHexString(tile.getRGB(0, 0)));
            }
        }
    }

    @Case(SAME)
    static final class ImageWithAPalette {
        static void run() throws Exception {
            byte[] levels = {0, 40, 80, 120};
            BufferedImage chart = new BufferedImage(
                    4, 1, BufferedImage.TYPE_BYTE_INDEXED, new IndexColorModel(8, 4, levels, new byte[4], levels));
            chart.getRaster().setPixels(0, 0, 4, 1, new int[] {3, 2, 1, 0});
            printEach(
                    upTo(4),
                    x -> Integer.toHexString(chart.getRGB(x, 0)) + " "
                            + chart.getRaster().getSample(x, 0, 0));
        }
    }

    @Case(SAME)
    static final class MatchResultsAsInputs {
        static void run() throws Exception {
            List<MatchResult> sizes = Pattern.compile("(\\d+)(px)?")
                    .matcher("margin 12px, weight 400")
                    .results()
                    .toList();
            printEach(
                    sizes,
                    size -> size.group(1) + " " + size.group(2) + " " + size.start() + "-" + size.end(1) + " "
                            + size.start(2));
        }
    }

    @Case(SAME)
    static final class StringJoinersAsResults {
        static void run() throws Exception {
            List<StringJoiner> joiners = map(upTo(3), count -> {
                StringJoiner joiner = new StringJoiner("; ", "<", ">").setEmptyValue("nothing");
                upTo(count).forEach(i -> joiner.add("n" + i));
                return joiner;
            });
            joiners.forEach(joiner -> System.out.println(joiner + " " + joiner.add("end")));
            System.out.println(new StringJoiner("|").merge(joiners.get(2)));
        }
    }

    @Case(SAME)
    static final class MethodsAsInputs {
        static void run() throws Exception {
            List<Method> methods = List.of(
                    Math.class.getMethod("abs", int.class), Integer.class.getMethod("toBinaryString", int.class));
            printEach(methods, method -> method.getName() + " " + method.invoke(null, -6));
        }
    }

    @Case(SAME)
    static final class CapturedPrivateMethod {
        private static String padded(int number) {
            return "00" + number;
        }

        static void run() throws Exception {
            Method padded = CapturedPrivateMethod.class.getDeclaredMethod("padded", int.class);
            padded.setAccessible(true);
            printEach(upTo(2), i -> padded.invoke(null, i));
        }
    }

    @Case(SAME)
    static final class HttpRequestsAsResults {
        static void run() throws Exception {
            List<HttpRequest> requests = map(
                    List.of("a", "bcd"),
                    id -> HttpRequest.newBuilder(URI.create("http://localhost/items/" + id))
                            .header("Accept", "text/csv")
                            .header("Accept", "text/plain")
                            .timeout(Duration.ofSeconds(4))
                            .version(HttpClient.Version.HTTP_1_1)
                            .PUT(HttpRequest.BodyPublishers.ofString(id))
                            .build());
            for (HttpRequest request : requests) {
                System.out.println(
                        request + " " + request.headers().map() + " " + request.timeout() + " " + request.version());
                System.out.println(request.bodyPublisher().orElseThrow().contentLength());
            }
        }
    }

    @Case(SAME)
    static final class CapturedHttpRequestAsATemplate {
        static void run() throws Exception {
            HttpRequest template = HttpRequest.newBuilder(URI.create("http://localhost/"))
                    .header("X-Team", "blue")
                    .build();
            printEach(upTo(2), page -> {
                HttpRequest request = HttpRequest.newBuilder(template, (name, value) -> true)
                        .uri(template.uri().resolve("page/" + page))
                        .build();
                return request + " " + request.headers().map();
            });
        }
    }
}
