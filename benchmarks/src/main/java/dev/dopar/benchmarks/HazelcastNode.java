package dev.dopar.benchmarks;

import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;

/** One member, with one task slot, that talks only to the others on 127.0.0.1. */
final class HazelcastNode {
    static final String EXECUTOR = "tasks";
    private static final String LOOPBACK = "127.0.0.1";

    private HazelcastNode() {}

    /** A worker. Takes its own port and the program's, and lives until its stdin closes. */
    public static void main(String[] args) throws IOException {
        start(Integer.parseInt(args[0]), Integer.parseInt(args[1]));
        System.in.transferTo(OutputStream.nullOutputStream());
        Runtime.getRuntime().halt(0);
    }

    static HazelcastInstance start(int port, int programPort) {
        Config config = new Config().setClusterName("bench" + programPort).setLiteMember(port == programPort);
        for (String off :
                List.of("phone.home.enabled", "socket.bind.any", "discovery.enabled", "shutdownhook.enabled")) {
            config.setProperty("hazelcast." + off, "false");
        }
        config.setProperty("hazelcast.logging.type", "none").setProperty("hazelcast.wait.seconds.before.join", "0");
        config.getMetricsConfig().setEnabled(false);
        NetworkConfig network = config.getNetworkConfig().setPort(port).setPortAutoIncrement(false);
        network.getInterfaces().setEnabled(true).addInterface(LOOPBACK);
        JoinConfig join = network.getJoin();
        join.getAutoDetectionConfig().setEnabled(false);
        join.getMulticastConfig().setEnabled(false);
        join.getAwsConfig().setEnabled(false);
        join.getGcpConfig().setEnabled(false);
        join.getAzureConfig().setEnabled(false);
        join.getKubernetesConfig().setEnabled(false);
        join.getEurekaConfig().setEnabled(false);
        join.getTcpIpConfig().setEnabled(true).addMember(LOOPBACK + ":" + programPort);
        if (port != programPort) {
            join.getTcpIpConfig().setRequiredMember(LOOPBACK + ":" + programPort);
        }
        config.getExecutorConfig(EXECUTOR).setPoolSize(1).setStatisticsEnabled(false);
        config.getSerializationConfig().addDataSerializableFactory(HazelcastRuns.FACTORY, HazelcastRuns::createTuned);
        return Hazelcast.newHazelcastInstance(config);
    }

    static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
