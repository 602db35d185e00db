package com.example;

import dev.dopar.Cluster;
import dev.dopar.ShippingException;
import dev.dopar.local.LocalCluster;
import java.util.List;
import org.apache.commons.logging.LogFactory;
import org.apache.logging.log4j.LogManager;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;

/** A job in a Spring application, which logs in each way that Boot routes to logback. */
@SpringBootApplication
public class App {
    /** Runs the job, and closes the context. */
    public static void main(String[] args) {
        SpringApplication.run(App.class, args).close();
    }

    @Bean
    Cluster cluster() {
        return LocalCluster.start();
    }

    @Bean
    CommandLineRunner prices(Cluster cluster, @Value("${shop.rate:3}") int rate) {
        return args -> System.out.println(
                cluster.foreach(List.of(1, 2), i -> price(i, rate)).toList());
    }

    @Bean
    ApplicationListener<ApplicationReadyEvent> withAProxy(Cluster cluster, App app) {
        return ready -> {
            try {
                cluster.foreach(List.of(1), i -> app.toString()).toList();
            } catch (ShippingException e) {
                System.out.println(e.getMessage().lines().toList().get(1));
            }
        };
    }

    static int price(int row, int rate) {
        MDC.put("row", "r" + row);
        LoggerFactory.getLogger("shop").info("SLF4J");
        LogManager.getLogger("shop").info("Log4j");
        LogFactory.getLog("shop").info("Commons Logging");
        java.util.logging.Logger.getLogger("shop").info("java.util.logging");
        LogFactory.getLog("shop").debug("not shown");
        return row * rate;
    }
}
