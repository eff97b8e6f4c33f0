package io.tierwise.policies.schedule;

import io.tierwise.storage.input.Fields;
import java.util.List;

/**
 * The constants of equations 3 to 5, with the defaults of Table 4.
 *
 * @param rise what one access adds, T_heat
 * @param samples how many periods before a quiet time make its prior, C
 * @param quietShare the share of the busiest period's traffic below which a period is quiet, rho
 * @param cooling the slowest pool's coefficient alpha; faster pools keep Table 4's ratios to it
 * @param ticks how many of alpha's units of time a period has
 */
public record HeatRules(double rise, int samples, double quietShare, double cooling, double ticks) {
  private static final List<Double> RATIOS = List.of(0.1, 0.2, 0.5, 1.0);

  public HeatRules {
    if (!(rise > 0
        && samples > 0
        && quietShare >= 0
        && quietShare <= 1
        && cooling >= 0
        && ticks > 0)) {
      throw new IllegalArgumentException("heat needs positive constants, and rho of at most 1");
    }
  }

  static HeatRules read(Fields fields) {
    return new HeatRules(
        fields.number("heatRise", 1, 1e-3, 1e3),
        fields.integer("heatSamples", 5, 1, 100),
        fields.number("rho", 0.3, 0, 1),
        fields.number("cooling", 0.01, 0, 100),
        fields.number("coolingTicks", 60, 1e-3, 1e6));
  }

  double coolingPerPeriod(int pool, int pools) {
    return cooling * ticks * Pools.interpolate(RATIOS, pool, pools);
  }
}
