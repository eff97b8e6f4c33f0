package io.tierwise.environments.internal.task;

import io.tierwise.environments.experiment.ExperimentKeys;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Sha256;
import io.tierwise.storage.input.Value;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A user's job file before its task has read it. Paths are relative to the file, unless a flag gave
 * them.
 */
public final class JobDraft {
  /** What {@code from} says for the weights that ship with a policy. */
  public static final String SHIPPED = "pretrained";

  private final Fields fields;
  private final Path file;
  private @Nullable StoredPolicy start;

  public JobDraft(Fields fields, Path file) {
    this.fields = fields;
    this.file = file;
  }

  /** The one that it names, or else that of the policy file that it starts from. */
  public TaskDefinition task() {
    if (fields.find("task").isEmpty()) {
      inherit();
    }
    return Tasks.of(fields);
  }

  public ExperimentKeys keys() {
    return new ExperimentKeys(fields, Objects.requireNonNullElse(file.getParent(), Path.of("")));
  }

  public Path file() {
    return file;
  }

  /** For a job that gives none. */
  public String name() {
    return String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.\\w+$", "");
  }

  /** Its {@code from}, if that names shipped weights. A file of that name comes first. */
  public Optional<Value> shipped() {
    return fields
        .find("from")
        .filter(
            value ->
                value.text().strip().equalsIgnoreCase(SHIPPED)
                    && !Files.isRegularFile(keys().path(value)));
  }

  /** The policy file that it starts from. */
  public Optional<Path> from() {
    return fields.find("from").filter(value -> shipped().isEmpty()).map(keys()::path);
  }

  /** Lets that file give the task, the policy and each setting that the job does not. */
  public void inherit() {
    if (start != null || from().isEmpty()) {
      return;
    }
    Value from = fields.require("from");
    StoredPolicy policy = from.as(text -> PolicyFile.readAny(from().orElseThrow()));
    fields.offer(new Value(from.origin(), "task", policy.task()));
    if (policy.networks().isEmpty()) {
      throw from.wrong(from.text() + " " + policy.whyPlacesNothing().orElse("has no weights"));
    } else if (!Tasks.of(fields).name().equals(policy.task())) {
      throw from.wrong(
          from.text() + " is " + policy.noun() + ", not " + Tasks.of(fields).policyNoun());
    }
    fields.offer(new Value(from.origin(), "policy", policy.policy()));
    policy
        .settings()
        .forEach((key, text) -> fields.offer(new Value(from.origin(), "settings." + key, text)));
    start = policy;
  }

  /** The file as the job refers to it, after a check that it fits; null if there is none. */
  public @Nullable TraceRef startOf(JobSpec spec) {
    StoredPolicy policy = start;
    return policy == null
        ? null
        : fields
            .require("from")
            .as(
                text -> {
                  Exports.checkFits(spec, policy);
                  Path path = from().orElseThrow();
                  return new TraceRef(String.valueOf(path.getFileName()), digest(path));
                });
  }

  public static String digest(Path path) {
    try {
      return Sha256.of(path);
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read " + path, e);
    }
  }
}
