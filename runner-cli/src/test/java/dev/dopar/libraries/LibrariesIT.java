package dev.dopar.libraries;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.dopar.support.Checkout;
import dev.dopar.support.LeakCheck;
import java.io.File;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.ExtendWith;

/** Loops over real libraries give the plain loop's answer, or say why not. {@code -Dcases=REGEX} picks among them. */
@ExtendWith(LeakCheck.class)
class LibrariesIT {
    private static final Pattern MODULE_JAR = Pattern.compile("runner-(?!.*-tests\\.jar).*\\.jar");

    @TestFactory
    Stream<DynamicTest> eachCaseDoesWhatItDeclares() throws Exception {
        // Without dopar's own modules, so that the jar in front of this is the only dopar there is.
        String libraries = Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !MODULE_JAR.matcher(new File(entry).getName()).matches())
                .collect(Collectors.joining(File.pathSeparator));
        Files.writeString(Checkout.built("libraries.classpath"), libraries);
        String classPath = Checkout.built("dopar.jar") + File.pathSeparator + libraries;
        return Suite.run(classPath, Suite.selectedByProperty()).stream()
                .map(each -> dynamicTest(each.name(), () -> assertTrue(each.isRight(), each::toString)));
    }
}
