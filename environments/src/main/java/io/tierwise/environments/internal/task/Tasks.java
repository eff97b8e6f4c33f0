package io.tierwise.environments.internal.task;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Suggestion;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The one catalogue of tasks, and through them of policies. Safe from any thread. */
public final class Tasks {
  private static final List<JobType> BUILT_IN = services(JobType.class);
  private static final UserTasks USERS = services(UserTasks.class).get(0);
  private static @Nullable List<TaskDefinition> provided;

  private Tasks() {}

  /** Those that every node has. The first is the default. */
  public static List<TaskDefinition> builtIn() {
    return BUILT_IN.stream()
        .filter(TaskDefinition.class::isInstance)
        .map(TaskDefinition.class::cast)
        .toList();
  }

  /**
   * Those on this node's {@code TIERWISE_CLASSPATH}, which is searched only when they are needed.
   */
  public static synchronized List<TaskDefinition> provided() {
    if (provided == null) {
      provided = USERS.load(BUILT_IN.stream().map(JobType::name).collect(Collectors.toSet()));
    }
    return provided;
  }

  public static List<TaskDefinition> all() {
    return Stream.concat(builtIn().stream(), provided().stream()).toList();
  }

  public static boolean isBuiltIn(String name) {
    return among(BUILT_IN, name).isPresent();
  }

  /** Whether jobs of this name are lists of runs, which train nothing. */
  public static boolean isExperiment(String name) {
    return among(BUILT_IN, name).filter(RunsPlan.class::isInstance).isPresent();
  }

  public static Optional<JobType> find(String name) {
    return among(BUILT_IN, name).or(() -> among(provided(), name));
  }

  /** What the key {@code task} of a submitted job says. */
  public static JobType typeOf(Fields fields) {
    return fields.find("task").flatMap(value -> find(value.text())).orElseGet(() -> of(fields));
  }

  /** What the key {@code task} of a user's file says. */
  public static TaskDefinition of(Fields fields) {
    return fields
        .find("task")
        .map(value -> value.as(Tasks::named))
        .orElseGet(() -> builtIn().get(0));
  }

  public static TaskDefinition named(String name) {
    return among(builtIn(), name)
        .or(() -> among(provided(), name))
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown task "
                        + BadInputException.quote(name)
                        + Suggestion.among(all().stream().map(JobType::name).toList(), name)
                        + " (a task of your own needs its jar on TIERWISE_CLASSPATH)"));
  }

  /** Empty unless the task's policies place data. */
  public static Optional<Placing> placing(String name) {
    return placing().filter(task -> task.name().equals(name)).findFirst();
  }

  /** The task under which a volume can learn the policy of this name. */
  public static Optional<Placing> learningOnline(String policy) {
    return placing().filter(task -> task.learnsOnline(policy)).findFirst();
  }

  /** The same, or else the default one, which will say why it cannot. */
  public static Placing online(String policy) {
    return learningOnline(policy).or(() -> placing().findFirst()).orElseThrow();
  }

  /** Says which task a policy belongs to, if this one has none of its name and another has. */
  public static void refuseOthers(TaskDefinition task, String policy) {
    Predicate<TaskDefinition> has =
        each ->
            each.policies().stream()
                .anyMatch(offer -> offer.name().equalsIgnoreCase(policy.strip()));
    if (!has.test(task)) {
      all().stream()
          .filter(has)
          .findFirst()
          .ifPresent(
              other -> {
                throw new BadInputException(
                    "%s is %s; give 'task: %s', or --task %s"
                        .formatted(policy, other.policyNoun(), other.name(), other.name()));
              });
    }
  }

  public static Presentation presentation(String task) {
    return among(BUILT_IN, task).map(JobType::presentation).orElseGet(USERS::presentation);
  }

  /** The curve whose scores are in this unit. */
  public static Curve curve(String unit) {
    return Stream.of(
            BUILT_IN.stream().map(type -> type.presentation().curve()),
            Stream.of(USERS.presentation().curve()),
            Curve.LIVE.stream())
        .flatMap(curves -> curves)
        .filter(curve -> curve.unit().equals(unit))
        .findFirst()
        .orElse(Curve.NONE);
  }

  private static Stream<Placing> placing() {
    return BUILT_IN.stream().filter(Placing.class::isInstance).map(Placing.class::cast);
  }

  private static <T extends JobType> Optional<T> among(List<? extends T> types, String name) {
    return types.stream()
        .filter(type -> type.name().equalsIgnoreCase(name.strip()))
        .<T>map(type -> type)
        .findFirst();
  }

  private static <T> List<T> services(Class<T> type) {
    return ServiceLoader.load(type, Tasks.class.getClassLoader()).stream()
        .map(ServiceLoader.Provider::get)
        .toList();
  }
}
