package com.example;

import com.esotericsoftware.kryo.Kryo;
import dev.dopar.Cluster;
import dev.dopar.local.LocalCluster;
import io.netty.util.Version;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;

/** Uses its own Kryo, ASM and Netty in a task. */
public final class App {
    private App() {}

    /** Prints what each gave. */
    public static void main(String[] args) {
        try (Cluster cluster = LocalCluster.start(1)) {
            System.out.println(cluster.foreach(
                            List.of(1),
                            i -> List.of(
                                    new Kryo().copy(new ArrayList<>(List.of(i))),
                                    Opcodes.class.getPackage().getImplementationVersion(),
                                    Version.identify().get("netty-buffer").artifactVersion()))
                    .toList());
        }
    }
}
