package io.tierwise.policies.epoch;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.model.Recurrent;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.util.Arrays;

/**
 * RNN-HSS's migration, which the Sibyl and Harmonia papers adapt from Kleio (Doudali et al., 2019).
 * A recurrent network reads a page's access counts, epoch by epoch, and forecasts its next ones.
 * All pages share one network.
 */
public final class RnnHss implements Hotness {
  private static final int STEPS = EpochCounts.EPOCHS;
  private static final int CONTEXT = 3;

  /** The forecast, in doublings, for an even chance of one access. */
  private static final double HOT = 0.5;

  private final Recurrent model = new Recurrent(STEPS, CONTEXT, 8);
  private final float[] row = new float[STEPS + CONTEXT];
  private final float[] lastRow = new float[row.length];
  private final Fitters.Fitter fitter;
  private final Hindsight hindsight;
  private double lastForecast;

  private RnnHss(Agents agents, int horizonEpochs) {
    fitter = agents.fitters().forecaster(model, agents.random().nextLong());
    hindsight = new Hindsight(horizonEpochs, row.length, Doublings::of);
  }

  public static Recipe migration(Fields settings, int tiers) {
    EpochRules rules = EpochRules.read(settings, 0.1);
    int horizonEpochs = Hindsight.readHorizon(settings);
    return new Supervised(
        agents ->
            new EpochMigration(rules, new RnnHss(agents, horizonEpochs), agents.random().split()));
  }

  @Override
  public double of(Page page, long history) {
    // Neighbours mostly share a row, and so a forecast.
    if (!Arrays.equals(describe(page, history), lastRow)) {
      System.arraycopy(row, 0, lastRow, 0, row.length);
      lastForecast = model.predict(row);
    }
    return lastForecast - HOT;
  }

  @Override
  public void study(Tiers tiers, Page page, long history) {
    hindsight.sample(tiers, page, describe(page, history), 0);
  }

  @Override
  public void refit(Tiers tiers) {
    fitter.fit(hindsight.endEpoch(tiers));
    lastForecast = model.predict(lastRow);
  }

  private float[] describe(Page page, long history) {
    for (int step = 0; step < STEPS; step++) {
      row[step] = Doublings.of(EpochCounts.count(history, STEPS - 1 - step)) / 2;
    }
    row[STEPS] = Doublings.ofAccesses(page) / 3 - 1;
    row[STEPS + 1] = Doublings.of(page.lastRequestPages()) / 3 - 1;
    row[STEPS + 2] = page.lastWasWrite() ? 1 : -1;
    return row;
  }
}
