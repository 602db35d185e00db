package com.example

import dev.dopar.ShippingException
import dev.dopar.local.LocalCluster
import scala.jdk.CollectionConverters._

case class Line(row: Int, prices: List[Int])

object Rates {
  var base = 1
  lazy val doubled: Int = base * 2
}

object App {
  def main(args: Array[String]): Unit = {
    Rates.base = 10
    val rows = List(1, 2).asJava
    val cluster = LocalCluster.start(2)
    println(cluster.foreach[Int, Line](rows, (i: Int) => Line(i, List(i * Rates.doubled))).toList())
    val socket = new java.net.Socket()
    try cluster.foreach[Int, Int](rows, (i: Int) => socket.getPort).toList()
    catch { case e: ShippingException => println(e.getMessage) }
    cluster.close()
  }
}
