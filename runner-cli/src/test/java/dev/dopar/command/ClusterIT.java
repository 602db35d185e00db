package dev.dopar.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dopar.support.Await;
import dev.dopar.support.Console;
import dev.dopar.support.Launched;
import dev.dopar.support.LeakCheck;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeakCheck.class)
class ClusterIT {
    @TempDir
    Path temp;

    private Launched dopar(Object... arguments) throws IOException {
        return new Launched(Dopar.commandWithOwnHome(temp, temp.resolve("home"), arguments));
    }

    @AfterEach
    void stop() throws Exception {
        dopar("cluster", "stop").process.waitFor();
    }

    @Test
    void aClusterStartsServesEditedProgramsAndStopsLeavingNothing() throws Exception {
        assertThat(dopar("cluster", "start", "--workers", 2, "--jvm-option=-Dx=1")
                        .expect(0)
                        .out())
                .contains("ready, with 2 workers");
        assertThat(dopar("cluster", "start").expect(0).out()).contains("already running");
        Launched follower = dopar("cluster", "logs", "--follow");
        for (int constant = 1; constant <= 2; constant++) {
            Files.writeString(temp.resolve("Job.java"), """
                    public class Job {
                        public static void main(String[] args) {
                            try (var cluster = dev.dopar.local.LocalCluster.connect()) {
                                System.out.println(cluster.submit(() -> System.getProperty("x") + CONSTANT).join());
                            }
                        }
                    }""".replace("CONSTANT", "" + constant));
            assertThat(dopar("run", "Job.java").expect(0)).isEqualTo(new Console("1" + constant + "\n", ""));
        }
        Path elsewhere = Files.createDirectory(temp.resolve("elsewhere"));
        Files.writeString(elsewhere.resolve("rows.csv"), "file\nrows.csv\n");
        ProcessBuilder batch = Dopar.commandWithOwnHome(
                elsewhere,
                temp.resolve("home"),
                "batch",
                "rows.csv",
                "--cluster",
                "default",
                "--",
                "head",
                "-1",
                "{file}");
        assertThat(new Launched(batch).expect(0).out()).endsWith("rows.csv,0,file,ok,,,1\n");

        assertThat(dopar("cluster", "status").expect(0).out())
                .contains("PID", "RESTARTS", "idle", "No program is attached.")
                .doesNotContain("starting")
                .doesNotContainPattern(" [1-9]\n");
        List<Long> pids = Pattern.compile("\"pid\" : (\\d+)")
                .matcher(dopar("cluster", "status", "--json").expect(0).out())
                .results()
                .map(match -> Long.valueOf(match.group(1)))
                .toList();
        assertThat(pids).hasSize(3).allMatch(Await::isRunning);

        dopar("cluster", "stop").expect(0);
        assertThat(pids).noneMatch(Await::isRunning);
        assertThat(temp.resolve("home/clusters/default").toFile().list())
                .containsOnly("lock", "events.log", "supervisor.err");
        assertThat(follower.expect(0).out())
                .contains("program 1 attached: Job.java")
                .endsWith(" stopped\n");
        assertThat(dopar("cluster", "stop").expect(0).out()).isEqualTo("No cluster named \"default\" is running.\n");
        assertThat(dopar("run", "Job.java").expect(1).err())
                .hasLineCount(1)
                .startsWith("dopar: Job.java:3: No cluster named");
        assertThat(dopar("cluster", "status").expect(2).err()).hasLineCount(1).contains("dopar cluster start");
    }

    @Test
    void aBadOptionAndAnUnsafeHomeAreRefused() throws Exception {
        assertThat(dopar("cluster", "start", "--jvm-option=-XX:+NoSuchThing")
                        .expect(2)
                        .err())
                .contains("Unrecognized VM option 'NoSuchThing'");
        Files.setPosixFilePermissions(temp.resolve("home"), PosixFilePermissions.fromString("rwxrwxrwx"));
        assertThat(dopar("cluster", "start").expect(2).err()).hasLineCount(1).contains("Others can write to");
    }
}
