@echo off
rem JAVA_HOME chooses the JDK. DOPAR_OPTS holds options for the JVM of the command itself.
setlocal
set "DOPAR_JAVA=java"
if defined JAVA_HOME set "DOPAR_JAVA=%JAVA_HOME%\bin\java"
"%DOPAR_JAVA%" %DOPAR_OPTS% -jar "%~dp0..\lib\dopar.jar" %*
exit /b %ERRORLEVEL%
