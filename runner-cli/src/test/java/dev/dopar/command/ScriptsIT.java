package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Scripts that name their libraries, and what the launcher leaves to them. */
@ExtendWith(LeakCheck.class)
class ScriptsIT {
    @TempDir
    Path temp;

    @Test
    void librariesAreFetchedOnceAndServeEachProgramOnAStandingCluster() throws Exception {
        Files.writeString(temp.resolve("Query.java"), """
                //DEPS dev.dopar:runner-core:0.1.0
                //DEPS org.xerial:sqlite-jdbc:3.54.1.0, dev.dopar:runner-worker:0.1.0 // the driver
                import java.sql.*;
                public class Query {
                    public static void main(String[] args) {
                        try (var cluster = dev.dopar.local.LocalCluster.connect()) {
                            System.out.println(cluster.foreach(java.util.List.of(1, 2), Query::valid).toList());
                        }
                    }
                    public static boolean valid(int row) throws SQLException {
                        try (Connection db = DriverManager.getConnection("jdbc:sqlite::memory:")) {
                            return db.isValid(row);
                        }
                    }
                }""");
        dopar("cluster", "start", "--workers", 1).expect(0);
        try {
            Console first = dopar("run", "Query.java").expect(0);
            assertThat(first.out()).isEqualTo("[true, true]\n");
            assertThat(first.err()).startsWith("dopar: resolving org.xerial:sqlite-jdbc:3.54.1.0 with Maven");
            Console second = dopar("run", "Query.java").expect(0);
            assertThat(second.out()).isEqualTo(first.out());
            assertThat(second.err()).doesNotContain("Maven");
        } finally {
            dopar("cluster", "stop").expect(0);
        }
        Files.writeString(temp.resolve("rows.csv"), "row\n1\n");
        assertThat(dopar("batch", "rows.csv", "--task", "Query.java#valid")
                        .expect(0)
                        .out())
                .contains("1,true,ok");
    }

    @Test
    void aBadLineOrAMissingMavenIsNamed() throws Exception {
        String program = "\npublic class A { public static void main(String[] args) { System.out.print(1); } }";
        Files.writeString(temp.resolve("A.java"), "//DEPS gson" + program);
        assertThat(dopar("run", "A.java").expect(2).err())
                .isEqualTo("dopar: A.java has \"//DEPS gson\". Write it as group:artifact:version.\n");

        Files.writeString(temp.resolve("A.java"), "//DEPS a:b:1" + program);
        ProcessBuilder withoutMaven = command("run", "A.java");
        withoutMaven.environment().put("PATH", temp.toString());
        assertThat(new Launched(withoutMaven).expect(2).err()).contains("mvn is not on the PATH");
        withoutMaven.command().addAll(withoutMaven.command().size() - 1, List.of("--classpath", "."));
        assertThat(new Launched(withoutMaven).expect(0).out()).isEqualTo("1");
    }

    @Test
    void theLauncherKeepsTheUsersVariables() throws Exception {
        Files.writeString(temp.resolve("rows.csv"), "row\n1\n");
        ProcessBuilder batch = command("batch", "rows.csv", "--", "sh", "-c", "echo $target$jar$java$self $DOPAR_OPTS");
        batch.environment().putAll(Map.of("target", "a", "jar", "b", "java", "c", "self", "d", "DOPAR_OPTS", "-Dx"));
        assertThat(new Launched(batch).expect(0).out()).contains("1,0,abcd -Dx,ok");
    }

    @Test
    void eachRecipeIsPartOfAProgramThatCiRuns() throws Exception {
        StringBuilder tested = new StringBuilder();
        try (Stream<Path> files = Stream.concat(
                Files.walk(Dopar.ROOT.resolve(".ci/projects")),
                Files.walk(Dopar.ROOT.resolve("runner-worker/src/test/java/dev/dopar/processes")))) {
            for (Path file : files.filter(file -> file.toString().matches(".*\\.(java|kt|scala|groovy)"))
                    .toList()) {
                tested.append(Files.readString(file).replaceAll("\\s", ""));
            }
        }
        List<String> lines = Pattern.compile("(?s)```(java|kotlin|scala|groovy)\n(.*?)```")
                .matcher(Files.readString(Dopar.ROOT.resolve("docs/recipes.md")))
                .results()
                .flatMap(block -> block.group(2).lines())
                .toList();
        assertThat(lines).hasSizeGreaterThan(20).allMatch(line -> tested.indexOf(line.replaceAll("\\s", "")) >= 0);
    }

    private Launched dopar(Object... arguments) throws IOException {
        return new Launched(command(arguments));
    }

    private ProcessBuilder command(Object... arguments) {
        return Dopar.commandWithOwnHome(temp, temp.resolve("home"), arguments);
    }
}
