package io.tierwise.policies.schedule;

public interface DemandCorrection {
  double worth(long period, long id, double forecast, float[] features);
}
