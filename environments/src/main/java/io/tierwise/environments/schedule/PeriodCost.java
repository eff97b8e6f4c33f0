package io.tierwise.environments.schedule;

/**
 * What one period cost. The moves that were decided at its start belong to it.
 *
 * @param imbalance the standard deviation of the pools' operations a second (equation 25)
 */
public record PeriodCost(
    int accesses, double accessSeconds, double migrationSeconds, long moves, double imbalance) {}
