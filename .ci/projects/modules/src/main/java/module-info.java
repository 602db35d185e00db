module com.example {
    requires dev.dopar.local;
    requires ch.qos.logback.classic;

    opens com.example to
            dev.dopar;

    uses com.example.App.Greeting;

    provides com.example.App.Greeting with
            com.example.App.Hello;
}
