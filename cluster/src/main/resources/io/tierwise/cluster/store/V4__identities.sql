-- The identity of each of a job's volumes, by name, as JSON. Null until they are known.
ALTER TABLE jobs ADD COLUMN volume_ids TEXT;

-- Whether a trial has been stopped early, which happens to it only once.
ALTER TABLE jobs ADD COLUMN stopped_early INTEGER NOT NULL DEFAULT 0;

-- Promotions are known from the versions. A rollback came after that of version "after_version".
CREATE TABLE rollbacks (
  name TEXT NOT NULL REFERENCES policies (name) ON DELETE CASCADE,
  number BIGINT NOT NULL,
  time TEXT NOT NULL,
  after_version INTEGER NOT NULL,
  from_version INTEGER NOT NULL,
  to_version INTEGER NOT NULL,
  PRIMARY KEY (name, number)
);
