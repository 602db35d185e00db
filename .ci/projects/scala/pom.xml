<?xml version="1.0" encoding="UTF-8"?>
<!-- Scala. check-projects runs its compiler. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>com.example</groupId>
    <artifactId>projects</artifactId>
    <version>1</version>
  </parent>

  <artifactId>scala</artifactId>

  <dependencies>
    <dependency>
      <groupId>dev.dopar</groupId>
      <artifactId>runner-worker</artifactId>
      <version>${dopar.version}</version>
    </dependency>
    <dependency>
      <groupId>org.scala-lang</groupId>
      <artifactId>scala-compiler</artifactId>
      <version>2.13.18</version>
    </dependency>
  </dependencies>
</project>
