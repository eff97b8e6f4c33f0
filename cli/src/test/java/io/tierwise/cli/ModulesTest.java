package io.tierwise.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the module boundaries of docs/architecture.md. */
class ModulesTest {
  static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.tierwise");

  @ParameterizedTest
  @CsvSource({
    "storage, replay policies learners environments edge actors cluster cli",
    "replay, storage policies learners environments edge actors cluster cli",
    "policies, learners environments edge actors cluster cli",
    "learners, environments edge actors cluster cli",
    "environments, learners edge actors cluster cli",
    "edge, learners environments actors cluster cli",
    "actors, edge cluster cli",
    "cluster, cli",
  })
  void aModuleUsesOnlyThoseBelowIt(String module, String forbidden) {
    String[] packages =
        Arrays.stream(forbidden.split(" ", -1))
            .map(name -> "io.tierwise." + name + "..")
            .toArray(String[]::new);
    noClasses()
        .that()
        .resideInAPackage("io.tierwise." + module + "..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages)
        .check(CLASSES);
  }

  @Test
  void onlyActorsAndNodesKnowAkka() {
    noClasses()
        .that()
        .resideOutsideOfPackages("io.tierwise.actors..", "io.tierwise.cluster..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("akka..")
        .check(CLASSES);
  }

  @Test
  void onlyLearnersAndTheMdpAdapterKnowNd4j() {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            "io.tierwise.learners..", "io.tierwise.environments..mdp", "io.tierwise.benchmarks")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.nd4j..", "org.deeplearning4j..")
        .check(CLASSES);
  }
}
