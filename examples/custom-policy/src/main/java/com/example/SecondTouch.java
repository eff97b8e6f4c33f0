package com.example;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.PolicyProvider;
import io.tierwise.storage.policy.Request;
import java.util.Map;

/**
 * LRU behind a door: a page goes up only once it has been used before, so a scan evicts nothing.
 */
public final class SecondTouch implements PolicyProvider {
  @Override
  public String name() {
    return "second-touch";
  }

  @Override
  public String description() {
    return "As lru, but only for pages that were used before";
  }

  @Override
  public Map<String, String> settings() {
    return Map.of("earlierUses", "1");
  }

  @Override
  public Policy create(Map<String, String> settings, long seed) {
    String text = settings.getOrDefault("earlierUses", "");
    if (!text.matches("\\d{1,9}")) {
      throw new IllegalArgumentException("earlierUses must be a whole number, not '" + text + "'");
    }
    int earlierUses = Integer.parseInt(text);
    return new Policy() {
      @Override
      public void place(Request request, Placement placement) {
        for (int index = 0; index < request.pages(); index++) {
          Page page = request.page(index);
          if (page.reads() + page.writes() >= earlierUses) {
            placement.page(index, 0);
          }
        }
        placement.evictToFit();
      }
    };
  }
}
