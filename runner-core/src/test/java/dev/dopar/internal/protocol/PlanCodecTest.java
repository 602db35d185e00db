package dev.dopar.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dopar.internal.value.graph.Blob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PlanCodecTest {
    private final JobPlan sample = MessageSamples.plan(true);

    @ParameterizedTest
    @EnumSource
    void aPlanOfAnyKindNeedsNoBlobs(JobPlan.Kind kind) {
        JobPlan bare = new JobPlan(
                kind,
                new JobPlan.Code(0, 0, null, null, List.of()),
                new JobPlan.Caller("", Map.of(), Map.of(), JvmDefaults.current()),
                new JobPlan.Settings(AttemptPolicy.DEFAULT, -1, 0, Set.of()),
                () -> "label");
        assertThat(MessageSamples.fieldsOf(copyOf(bare))).isEqualTo(MessageSamples.fieldsOf(bare));
        assertThat(bare.blobs()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void eachFlagArrivesAlone(JobPlan.Flag flag) {
        JobPlan copy = copyOf(with(AttemptPolicy.DEFAULT, Set.of(flag)));
        assertThat(JobPlan.Flag.values()).filteredOn(copy::has).containsExactly(flag);
    }

    @Test
    void theRateAndTheLabelStayOnTheProgram() {
        AttemptPolicy policy = AttemptPolicy.DEFAULT.withRetries(2, 3).withTimeout(4);
        JobPlan copy = copyOf(with(policy.withRate(new AttemptPolicy.Rate(5, 6)), Set.of()));
        assertThat(copy.policy()).isEqualTo(policy);
        assertThat(copy.label().get()).isNotEqualTo(sample.label().get());
    }

    @Test
    void scopesAndTheirValuesKeepTheirOrder() {
        Map<String, Blob> values = new LinkedHashMap<>();
        values.put("z", MessageSamples.EXPORT);
        values.put("a", MessageSamples.STATIC);
        values.put("m", MessageSamples.TASK);
        List<JobPlan.Scope> scopes =
                List.of(new JobPlan.Scope("inner", values, false), new JobPlan.Scope("outer", Map.of(), true));
        JobPlan copy = copyOf(with(new JobPlan.Code(1, 2, null, null, scopes)));
        assertThat(copy.scopes()).isEqualTo(scopes);
        assertThat(copy.scopes().get(0).values()).containsExactlyEntriesOf(values);
    }

    @Test
    void aChunkCarriesManyOfEachPart() {
        List<StaticFieldValue> statics = new ArrayList<>();
        for (StaticFieldValue.Role role : StaticFieldValue.Role.values()) {
            for (boolean flag : List.of(true, false)) {
                statics.add(new StaticFieldValue(
                        "Owner." + role + flag,
                        role,
                        flag ? StaticFieldValue.Changes.KEPT : StaticFieldValue.Changes.DROPPED_ALONE,
                        !flag,
                        MessageSamples.STATIC));
            }
        }
        List<Map<String, String>> contexts =
                List.of(Map.of("a", "1", "b", "2"), Map.of(), Collections.singletonMap("c", null));
        assertArrives(new Chunk(
                7,
                3,
                new byte[] {1},
                new Chunk.Needs(
                        statics,
                        new WarningHints(Set.of("A", "B"), Map.of("c", "d"), Map.of("e", "f"), List.of("g", "h"))),
                contexts,
                false));
    }

    @Test
    void aChunkMayNeedNothing() {
        assertArrives(new Chunk(0, 1, Message.NO_BODY, Chunk.Needs.NONE, List.of(), true));
    }

    @Test
    void anExportOrStaticFieldWhoseBlobHasNotArrivedIsRefused() {
        Map<Long, Blob> others =
                Map.of(MessageSamples.TASK.id(), MessageSamples.TASK, MessageSamples.MERGE.id(), MessageSamples.MERGE);
        assertThatThrownBy(() -> MessageSamples.copyOf(new Command.OpenJob(1, sample, ""), others))
                .isInstanceOf(RuntimeException.class);
        assertThatThrownBy(() -> MessageSamples.copyOf(slice(MessageSamples.chunk(true)), others))
                .isInstanceOf(RuntimeException.class);
    }

    @Test
    void aChunkEndsAfterItsLastIndex() {
        assertThat(new Chunk(10, 3, Message.NO_BODY, Chunk.Needs.NONE, List.of(), false).end())
                .isEqualTo(13);
    }

    @Test
    void aPlanListsAllItsBlobs() {
        assertThat(sample.blobs())
                .containsExactlyInAnyOrder(MessageSamples.TASK, MessageSamples.MERGE, MessageSamples.EXPORT);
    }

    @Test
    void releasingAPlanFreesTheBlobsThatNobodyElseHolds(@TempDir Path directory) throws IOException {
        Blob task = new Blob(1, Message.NO_BODY, Files.createFile(directory.resolve("task")), 0);
        Blob shared = new Blob(2, Message.NO_BODY, Files.createFile(directory.resolve("shared")), 0);
        shared.retain();
        with(new JobPlan.Code(1, 2, task, shared, List.of())).release();
        assertThat(directory.toFile().list()).containsExactly("shared");
    }

    @ParameterizedTest
    @CsvSource({"0, TIMED, false", "1, TIMED, true", "0, HAS_REPORT, true"})
    void aJobHearsOfRetriesIfTheyWaitOrItHasAReport(long delay, JobPlan.Flag flag, boolean hears) {
        assertThat(with(AttemptPolicy.DEFAULT.withRetries(3, delay), Set.of(flag))
                        .wantsRetryEvents())
                .isEqualTo(hears);
    }

    @Test
    void aMessageMayTakeAQuarterOfAResultsLimit() {
        assertThat(with(AttemptPolicy.DEFAULT, Set.of()).messageLimit()).isEqualTo(250);
    }

    @Test
    void onlyAStandingExportKeepsItsSharedNameAtAnyDepth() {
        assertThat(JobPlan.Scope.sharedName(true, 0, "x"))
                .isEqualTo(JobPlan.Scope.sharedName(true, 1, "x"))
                .isNotEqualTo(JobPlan.Scope.sharedName(true, 0, "y"))
                .isNotEqualTo(JobPlan.Scope.sharedName(false, 0, "x"));
        assertThat(JobPlan.Scope.sharedName(false, 0, "x")).isNotEqualTo(JobPlan.Scope.sharedName(false, 1, "x"));
    }

    private JobPlan with(AttemptPolicy policy, Set<JobPlan.Flag> flags) {
        return new JobPlan(
                sample.kind(),
                sample.code(),
                sample.caller(),
                new JobPlan.Settings(policy, 1, 1000, flags),
                sample.label());
    }

    private JobPlan with(JobPlan.Code code) {
        return new JobPlan(sample.kind(), code, sample.caller(), sample.settings(), sample.label());
    }

    private static JobPlan copyOf(JobPlan plan) {
        return ((Command.OpenJob) MessageSamples.copyOf(new Command.OpenJob(1, plan, ""))).plan();
    }

    private static Command.RunSlice slice(Chunk chunk) {
        return new Command.RunSlice(1, 2, chunk.first(), chunk.end(), 1, !chunk.last(), chunk);
    }

    private static void assertArrives(Chunk chunk) {
        assertThat(MessageSamples.contentOf(MessageSamples.copyOf(slice(chunk))))
                .isEqualTo(MessageSamples.contentOf(slice(chunk)));
    }
}
