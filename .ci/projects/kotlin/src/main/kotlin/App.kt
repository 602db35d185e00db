@file:JvmName("App")

package com.example

import dev.dopar.ShippingException
import dev.dopar.local.LocalCluster
import java.net.Socket

data class Line(val row: Int, val price: Int)

object Rates {
    var base = 1
}

fun main() {
    Rates.base = 10
    val double = { price: Int -> price * 2 }
    val triple = { price: Int -> price * 3 }
    LocalCluster.start().use { cluster ->
        println(cluster.foreach(1..2) { Line(it, double(it * Rates.base)) }.toList())
        println(cluster.foreach(1..2, triple).toList())
        var count = 0
        cluster.foreach(1..1) { count += it }.toList()
        val socket = Socket()
        try {
            cluster.foreach(1..1) { socket.port }.toList()
        } catch (e: ShippingException) {
            println(e.message)
        }
    }
}
