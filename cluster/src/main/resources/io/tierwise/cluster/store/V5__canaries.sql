-- The version that is on trial on some of the name's daemons. Its summary says how that stands.
ALTER TABLE policies ADD COLUMN canary_version INTEGER;

-- The table also holds the ends of canaries, and why they ended so.
ALTER TABLE rollbacks ADD COLUMN kind TEXT NOT NULL DEFAULT 'rollback';
ALTER TABLE rollbacks ADD COLUMN reason TEXT;

-- What a daemon last measured, as JSON, and a version that it could not run.
ALTER TABLE daemons ADD COLUMN measured TEXT;
ALTER TABLE daemons ADD COLUMN failed INTEGER;

-- The version that a daemon runs while it takes part in a canary, on either side of the comparison.
ALTER TABLE daemons ADD COLUMN assigned INTEGER;

-- Summaries of its latency outside canaries and in the running one, as JSON.
ALTER TABLE daemons ADD COLUMN past TEXT;
ALTER TABLE daemons ADD COLUMN trial TEXT;
