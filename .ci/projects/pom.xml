<?xml version="1.0" encoding="UTF-8"?>
<!-- Users' projects on the installed library. check-projects builds them outside the checkout, and runs each. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>com.example</groupId>
  <artifactId>projects</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <modules>
    <module>boot3</module>
    <module>boot4</module>
    <module>slf4j17</module>
    <module>log4j2</module>
    <module>old-libraries</module>
    <module>modules</module>
    <module>kotlin</module>
    <module>scala</module>
    <module>groovy</module>
    <module>recipes</module>
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <maven.compiler.release>17</maven.compiler.release>
  </properties>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.16.0</version>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.11.0</version>
        <executions>
          <execution>
            <phase>compile</phase>
            <goals>
              <goal>copy-dependencies</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
