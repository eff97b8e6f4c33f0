package io.tierwise.storage.engine;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;

/** The engine's state as a policy sees it. */
final class TierView implements Tiers {
  private final TierLayout layout;
  private final PageTable table;
  private final SpaceAllocator space;
  private final DeviceActivity activity;
  private final PageCursor cursor;
  private final int count;

  /** The plan that the policy is being asked about. */
  Plan plan = new Plan();

  long nowNanos;
  long accesses;
  Executor aside = Runnable::run;
  Caching caching = Caching.LAZY;
  boolean overlapsRequests = true;

  TierView(TierLayout layout, PageTable table, SpaceAllocator space, DeviceActivity activity) {
    this.layout = layout;
    this.table = table;
    this.space = space;
    this.activity = activity;
    this.count = layout.tiers();
    this.cursor = new PageCursor(this, table, space);
  }

  @Override
  public int count() {
    return count;
  }

  @Override
  public int pageBytes() {
    return layout.pageBytes();
  }

  @Override
  public int capacity(int tier) {
    return space.capacity(tier);
  }

  @Override
  public int free(int tier) {
    return space.free(tier, plan);
  }

  @Override
  public boolean isIdle(int tier) {
    return activity.isIdle(tier, nowNanos);
  }

  @Override
  public double readNanos(int tier, int pages) {
    return layout.devices().get(tier).randomNanos(false, (long) pages * pageBytes());
  }

  @Override
  public double writeNanos(int tier, int pages) {
    return layout.devices().get(tier).randomNanos(true, (long) pages * pageBytes());
  }

  @Override
  public double sequentialReadNanos(int tier, int pages) {
    return layout.devices().get(tier).sequentialNanos(false, (long) pages * pageBytes());
  }

  @Override
  public double flushNanos(int tier) {
    return layout.devices().get(tier).flushUs() * 1e3;
  }

  @Override
  public List<DeviceSpec> devices() {
    return layout.devices();
  }

  @Override
  public boolean keepsCleanCopies() {
    return layout.cleanCopies();
  }

  @Override
  public boolean overlapsRequests() {
    return overlapsRequests;
  }

  @Override
  public Caching caching() {
    return caching;
  }

  @Override
  public long nowNanos() {
    return nowNanos;
  }

  @Override
  public long accesses() {
    return accesses;
  }

  @Override
  public Page page(long number) {
    return cursor.at(number, table.find(number));
  }

  Page entry(int entry) {
    return cursor.at(table.page(entry), entry);
  }

  @Override
  public long oldest(int tier) {
    return numberOf(table.oldest(Objects.checkIndex(tier, count)));
  }

  @Override
  public long newer(long page) {
    int entry = table.find(page);
    return entry == PageTable.ABSENT ? Page.NONE : numberOf(table.after(entry));
  }

  @Override
  public int known(int tier) {
    return table.known(tier);
  }

  @Override
  public Page known(int tier, int index) {
    return entry(table.member(tier, index));
  }

  @Override
  public void aside(Runnable work) {
    aside.execute(work);
  }

  private long numberOf(int entry) {
    return entry == PageTable.ABSENT ? Page.NONE : table.page(entry);
  }
}
