package io.tierwise.environments.job;

/** One event of a job. Lines are numbered from 1. */
public record LogLine(long number, String time, String message) {}
