package io.tierwise.policies.schedule;

import java.util.List;

/** What a learned scheduler sees of the table, and whom it evicts. */
interface State {
  List<String> features(int pools);

  void observe(SwitchTable table, Tracked object, float[] into);

  /** The lowest leaves a full pool first. */
  double worth(SwitchTable table, Tracked object);
}
