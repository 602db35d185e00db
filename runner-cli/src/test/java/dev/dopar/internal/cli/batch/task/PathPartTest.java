package dev.dopar.internal.cli.batch.task;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PathPartTest {
    @ParameterizedTest
    @CsvSource({"file,a/b.wav", "file.,a/b", "file/,b.wav", "file//,a", "file/.,b"})
    void eachEndingGivesItsPartOfThePath(String mention, String expected) {
        PathPart part = PathPart.endingOf(mention);
        assertThat(part.of("a/b.wav")).isEqualTo(expected);
        assertThat(part.baseOf(mention)).isEqualTo("file");
    }

    @ParameterizedTest
    @CsvSource({"a.tar.gz,a.tar,a.tar", "v1.2/readme,v1.2/readme,readme", "./a,./a,a", "a/b.,a/b,b", "'','',''"})
    void onlyTheLastExtensionOfTheNameIsRemoved(String path, String without, String stem) {
        assertThat(PathPart.WITHOUT_EXTENSION.of(path)).isEqualTo(without);
        assertThat(PathPart.STEM.of(path)).isEqualTo(stem);
    }

    @ParameterizedTest
    @CsvSource({"a,.", "'',.", "a/,.", "/,/", "/a,/", "/a/,/", "a/b/c,a/b", "a//b//,a", "../a,.."})
    void theDirectoryIsWhatDirnameGives(String path, String directory) {
        assertThat(PathPart.DIRECTORY.of(path)).isEqualTo(directory);
    }
}
