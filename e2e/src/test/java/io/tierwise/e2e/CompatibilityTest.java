package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.config.Options;
import japicmp.filter.AnnotationBehaviorFilter;
import japicmp.filter.AnnotationClassFilter;
import japicmp.filter.AnnotationFieldFilter;
import japicmp.filter.ClassFilter;
import japicmp.filter.JavadocLikePackageFilter;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.output.OutputFilter;
import japicmp.output.stdout.StdoutOutputGenerator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javassist.CtClass;
import javassist.Modifier;
import javassist.NotFoundException;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What users made with a release still works with this build. */
class CompatibilityTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  static String[] releases() {
    return System.getProperty("tierwise.release").split(",", -1);
  }

  @ParameterizedTest
  @MethodSource("releases")
  void everyReleasedSignatureIsStillThereAndItsClusterCanBeUpgraded(String commit)
      throws Exception {
    assumeTrue(
        sandbox
                .tool("git", "-C", Sandbox.ROOT, "cat-file", "-e", commit)
                .awaitExit()
                .process()
                .exitValue()
            == 0,
        "this copy lacks the history back to " + commit);
    sandbox
        .tool(
            "bash",
            "-eo",
            "pipefail",
            "-c",
            """
            mkdir release && git -C "$0" archive "$1" | tar -C release -x
            cd release && ./mvnw -B -q -Dquick -Dmaven.test.skip -pl cli -am package
            """,
            Sandbox.ROOT,
            commit)
        .succeeded();
    Path release = sandbox.file("release");
    assertThat(breaks(release, Sandbox.ROOT)).isEmpty();
    if (commit.equals(releases()[0])) {
      // Going back would take away what has been added since.
      assertThat(breaks(Sandbox.ROOT, release)).contains("REMOVED CLASS");
      new Upgrade(sandbox, release).run();
    }
  }

  /** Empty if there are none. */
  private static String breaks(Path before, Path after) throws IOException {
    JarArchiveComparatorOptions comparing = new JarArchiveComparatorOptions();
    comparing.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    comparing.setOldClassPath(jars(before).stream().map(Path::toString).toList());
    comparing.setNewClassPath(jars(after).stream().map(Path::toString).toList());
    // What is not offered may change.
    comparing
        .getFilters()
        .getExcludes()
        .add(new JavadocLikePackageFilter("io.tierwise.*.internal", false));
    String mark = "@io.tierwise.storage.internal.Internal";
    comparing
        .getFilters()
        .getExcludes()
        .addAll(
            List.of(
                new AnnotationClassFilter(mark),
                new AnnotationBehaviorFilter(mark),
                new AnnotationFieldFilter(mark)));
    comparing.getFilters().getExcludes().add((ClassFilter) CompatibilityTest::isOutOfReach);
    // The libraries' optional dependencies are not there.
    comparing.getIgnoreMissingClasses().setIgnoreAllMissingClasses(true);
    List<JApiClass> broken =
        new ArrayList<>(new JarArchiveComparator(comparing).compare(own(before), own(after)));
    Options printing = Options.newDefault();
    printing.setOutputOnlyBinaryIncompatibleModifications(true);
    printing.setAccessModifier(AccessModifier.PROTECTED);
    new OutputFilter(printing).filter(broken);
    return broken.isEmpty() ? "" : new StdoutOutputGenerator(printing, broken).generate();
  }

  /** An interface's members are public even where it is not. */
  private static boolean isOutOfReach(CtClass type) {
    try {
      CtClass outer = type.getDeclaringClass();
      return outer != null && (!Modifier.isPublic(outer.getModifiers()) || isOutOfReach(outer));
    } catch (NotFoundException e) {
      return false;
    }
  }

  private static List<JApiCmpArchive> own(Path checkout) throws IOException {
    return jars(checkout).stream()
        .filter(jar -> jar.getFileName().toString().startsWith("tierwise"))
        .map(jar -> new JApiCmpArchive(jar.toFile(), ""))
        .toList();
  }

  private static List<Path> jars(Path checkout) throws IOException {
    try (Stream<Path> libraries = Files.list(checkout.resolve("cli/target/lib"))) {
      return Stream.concat(Stream.of(checkout.resolve("cli/target/tierwise.jar")), libraries)
          .toList();
    }
  }
}
