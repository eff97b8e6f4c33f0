package io.tierwise.environments.episode;

import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;

/**
 * A stretch of one of a job's traces, to be replayed on empty tiers.
 *
 * @param trace its place among the job's traces
 * @param system its place among the job's systems
 * @param firstRequest where in the trace it starts
 */
public record Episode(
    int trace, int system, long firstRequest, Workload workload, Scenario scenario) {}
