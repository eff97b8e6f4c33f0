package io.tierwise.cluster.store;

class SqliteStoreTest extends StoreContract {
  @Override
  StoreAddress address() {
    return StoreAddress.of(folder.resolve("jobs.db"));
  }
}
