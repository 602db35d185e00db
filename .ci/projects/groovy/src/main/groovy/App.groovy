package com.example

import dev.dopar.ShippingException
import dev.dopar.Task
import dev.dopar.local.LocalCluster

class Rates {
    static int base = 1
}

class Price implements Task<Integer, Integer> {
    int factor

    Integer apply(Integer row) { row * factor * Rates.base }
}

Rates.base = 10
cluster = LocalCluster.start(2)
println cluster.foreach([1, 2], new Price(factor: 2)).toList()
try {
    cluster.foreach([1, 2]) { it * 2 }.toList()
} catch (ShippingException e) {
    println e.message
}
cluster.close()
