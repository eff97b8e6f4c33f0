package io.tierwise.policies.schedule;

/**
 * An object at the end of a period, and what became of it.
 *
 * @param state its {@link DemandFeatures}
 * @param forecast its accesses per period as forecast, before any correction
 * @param demand its accesses per period as they came, where the n-th period after counts 1/n
 */
@SuppressWarnings("ArrayRecordComponent") // The array is never changed.
public record DemandExample(float[] state, double forecast, double demand) {}
