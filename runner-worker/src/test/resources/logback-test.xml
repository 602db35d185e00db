<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>[%thread] %X{request} %level %logger %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="org.apache" level="error"/>
  <logger name="org.sparkproject" level="error"/>
  <root level="info">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
