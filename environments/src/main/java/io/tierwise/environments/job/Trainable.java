package io.tierwise.environments.job;

import io.tierwise.policies.Policies;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;

/** Which policies a job can train, and why it cannot train the others. */
final class Trainable {
  /** In a job it stands for {@code foresight} from the shipped weights. */
  private static final String AUTO = "auto";

  private Trainable() {}

  static boolean isAuto(Value policy) {
    return policy.text().strip().equalsIgnoreCase(AUTO);
  }

  static SchedulerKind a3cScheduler(String name) {
    SchedulerKind kind = SchedulerKind.named(name);
    if (!isA3c(kind)) {
      throw new BadInputException(
          kind.label()
              + (kind.learns()
                  ? " is trained only by 'tierwise evaluate --task schedule'"
                  : " does not learn")
              + "; choose from "
              + Arrays.stream(SchedulerKind.values())
                  .filter(Trainable::isA3c)
                  .map(SchedulerKind::label)
                  .collect(Collectors.joining(", ")));
    }
    return kind;
  }

  static boolean isA3c(SchedulerKind kind) {
    return kind.learns() && kind.algorithm() == Algorithm.A3C;
  }

  static String learningPolicy(String name) {
    if (JobSpec.isA3cScheduler(name)) {
      throw new BadInputException(
          name + " is a scheduler; give 'task: schedule', or --task schedule");
    }
    if (ControllerKind.find(name).isPresent()) {
      throw new BadInputException(
          name + " is a bandwidth controller; give 'task: bandwidth', or --task bandwidth");
    }
    Policies.Kind kind = Policies.named(name);
    if (kind.name().equals(AUTO)) {
      return "foresight";
    } else if (kind.name().equals("pretrained")) {
      throw new BadInputException(
          "pretrained is frozen; to train its weights further, give 'from: pretrained'");
    } else if (!isTrainable(kind)) {
      throw new BadInputException(
          kind.name()
              + (kind.family() == Policies.Family.LEARNED
                  ? " fits a model as it runs, which only 'tierwise evaluate' does"
                  : " does not learn")
              + "; choose from "
              + Policies.kinds().stream()
                  .filter(Trainable::isTrainable)
                  .map(Policies.Kind::name)
                  .collect(Collectors.joining(", ")));
    }
    return kind.name();
  }

  private static boolean isTrainable(Policies.Kind kind) {
    Recipe recipe = Policies.configure(kind.name(), new Fields("defaults"), 2);
    return recipe.learns() && !recipe.fits();
  }

  static void checkSetting(String policy, Map<String, String> others, int tiers, Value value) {
    Fields settings = Fields.of(value.origin(), others);
    settings.override(value);
    if (JobSpec.isA3cScheduler(policy)) {
      SchedulerSpec.read(SchedulerKind.named(policy), settings, tiers);
    } else {
      Policies.configure(policy, settings, tiers);
    }
    settings.rejectUnknown();
  }

  static ControllerKind controller(String name) {
    ControllerKind kind = ControllerKind.named(name);
    if (kind == ControllerKind.PASCAL_UNTUNED) {
      throw new BadInputException(kind.label() + " is never tuned; give pascal");
    }
    return kind;
  }
}
