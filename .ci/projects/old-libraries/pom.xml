<?xml version="1.0" encoding="UTF-8"?>
<!-- Old versions of the libraries that dopar has inside. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>com.example</groupId>
    <artifactId>projects</artifactId>
    <version>1</version>
  </parent>

  <artifactId>old-libraries</artifactId>

  <dependencies>
    <dependency>
      <groupId>dev.dopar</groupId>
      <artifactId>runner-worker</artifactId>
      <version>${dopar.version}</version>
    </dependency>
    <dependency>
      <groupId>com.esotericsoftware</groupId>
      <artifactId>kryo</artifactId>
      <version>4.0.3</version>
    </dependency>
    <dependency>
      <groupId>org.ow2.asm</groupId>
      <artifactId>asm</artifactId>
      <version>5.0.4</version>
    </dependency>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-buffer</artifactId>
      <version>4.1.118.Final</version>
    </dependency>
  </dependencies>
</project>
