<Configuration>
  <Appenders>
    <File name="file" fileName="program.log" append="false"><PatternLayout pattern="%p %c [%t] %X %m%n"/></File>
  </Appenders>
  <Loggers><Root level="info"><AppenderRef ref="file"/></Root></Loggers>
</Configuration>
