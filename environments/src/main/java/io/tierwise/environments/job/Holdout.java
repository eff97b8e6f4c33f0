package io.tierwise.environments.job;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.tiering.Evaluation;
import io.tierwise.environments.tiering.Result;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.policies.Contender;
import io.tierwise.policies.Learner;
import io.tierwise.policies.file.TrainedPolicy;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.TraceReader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/** A job's traces, and the comparison of its policy with the baselines on their unseen parts. */
public final class Holdout {
  private static final List<String> BASELINES =
      List.of(
          "fast-only",
          "slow-only",
          "lru",
          "arc",
          "s3fifo",
          "cde",
          "idle-lru",
          "idle-s3fifo",
          "readahead-lru",
          "readahead-s3fifo",
          "sibyl");

  private final JobSpec spec;
  private final List<Workload> workloads;

  /** Refuses traces that could not be trained on or measured, before any time is spent on them. */
  public Holdout(JobSpec spec, List<Workload> workloads) {
    this.spec = spec;
    this.workloads = List.copyOf(workloads);
    workloads.forEach(workload -> check(spec, workload));
  }

  /**
   * Runs every baseline and then these weights, frozen, on each trace. {@code progress} may throw
   * to stop it.
   */
  public List<Result> evaluate(
      List<Weights> weights, Learner.Factory learners, LongConsumer progress) {
    List<Contender> contenders = new ArrayList<>();
    for (String name : BASELINES) {
      contenders.add(Contender.of(name, new Fields("defaults"), spec.scenario().hss().tiers()));
    }
    contenders.add(new Contender(spec.policy() + " (trained)", spec.recipe(), weights));
    Evaluation evaluation = new Evaluation(spec.scenario(), spec.training(), learners);
    List<Result> results = new ArrayList<>();
    for (Workload workload : workloads) {
      for (Contender contender : contenders) {
        results.add(evaluation.run(workload, contender, spec.seed(), progress));
      }
    }
    return results;
  }

  public Yardstick yardstick() {
    return Yardstick.of(spec, workloads);
  }

  /** The policy to export, with where it came from. */
  public TrainedPolicy policy(
      List<Weights> weights, String jobId, long requests, List<Result> results) {
    ObjectMapper json = new ObjectMapper();
    ObjectNode provenance = spec.provenance(jobId, requests);
    JobPolicy.addConditions(spec, provenance);
    provenance.set("traces", json.valueToTree(spec.traces()));
    provenance.set("hss", json.valueToTree(HssYaml.tree(spec.scenario().hss())));
    provenance.set("evaluation", json.valueToTree(results));
    return new TrainedPolicy(
        spec.policy(), spec.scenario().hss().tiers(), spec.settings(), weights, provenance);
  }

  static void check(JobSpec spec, Workload workload) {
    spec.scenario().hss().capacityPages(workload.stats().distinctPages());
    long training = spec.training().of(workload);
    boolean trains = false;
    boolean measures = false;
    try (TraceReader reader = workload.trace().open()) {
      for (long index = 0; !measures && reader.next(); index++) {
        trains |= reader.size() > 0 && index < training;
        measures = reader.size() > 0 && index >= training;
      }
    }
    if (!trains || !measures) {
      throw new BadInputException(
          workload.trace().name()
              + ": has no requests to "
              + (trains ? "measure" : "train on")
              + " with a holdout of "
              + spec.holdout());
    }
  }
}
