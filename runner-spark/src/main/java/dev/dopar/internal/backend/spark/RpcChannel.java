package dev.dopar.internal.backend.spark;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rpc.RpcCallContext;
import org.apache.spark.rpc.RpcEndpoint;
import org.apache.spark.rpc.RpcEndpointRef;
import org.apache.spark.rpc.RpcEnv;
import org.apache.spark.util.RpcUtils;
import scala.PartialFunction;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractPartialFunction;
import scala.runtime.BoxedUnit;

/**
 * Carries requests from executors to the driver on Spark's own RPC, as a Spark plugin's messages are carried. A real
 * plugin would have to be configured before the context starts. Messages are byte arrays, since Spark could not load
 * dopar's classes to read them.
 */
final class RpcChannel {
    private final RpcEndpointRef driver;

    /** Connects to the driver. Call it on an executor. */
    RpcChannel(String cluster) {
        SparkEnv spark = SparkEnv.get();
        driver = RpcUtils.makeDriverRef(nameOf(cluster), spark.conf(), spark.rpcEnv());
    }

    DriverResponse ask(ExecutorRequest request) {
        return (DriverResponse) decode(driver.<byte[]>askSync(encode(request), ClassTag$.MODULE$.apply(byte[].class)));
    }

    /** Listens on the driver until the result is run. {@code handler} must not block, and may answer later. */
    static Runnable listen(
            JavaSparkContext context, String cluster, BiConsumer<ExecutorRequest, Consumer<DriverResponse>> handler) {
        RpcEnv rpc = context.sc().env().rpcEnv();
        RpcEndpointRef endpoint = rpc.setupEndpoint(nameOf(cluster), new RpcEndpoint() {
            @Override
            public RpcEnv rpcEnv() {
                return rpc;
            }

            @Override
            public PartialFunction<Object, BoxedUnit> receiveAndReply(RpcCallContext call) {
                return new AbstractPartialFunction<>() {
                    @Override
                    public boolean isDefinedAt(Object message) {
                        return message instanceof byte[];
                    }

                    @Override
                    public BoxedUnit apply(Object message) {
                        handler.accept(
                                (ExecutorRequest) decode((byte[]) message), answer -> call.reply(encode(answer)));
                        return BoxedUnit.UNIT;
                    }
                };
            }
        });
        return () -> rpc.stop(endpoint);
    }

    private static String nameOf(String cluster) {
        return "dopar-" + cluster;
    }

    private static byte[] encode(Serializable message) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(message);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    @SuppressWarnings("BanSerializableRead") // the bytes come from the application's own executors, which Spark trusts
    private static Object decode(byte[] bytes) {
        try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
            return in.readObject();
        } catch (IOException | ClassNotFoundException e) {
            throw new IllegalStateException("The driver and an executor have different versions of dopar: " + e, e);
        }
    }
}
