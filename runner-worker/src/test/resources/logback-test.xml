<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>[%thread] %X{request} %level %logger %msg%n</pattern>
    </encoder>
  </appender>
  <root level="info">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
