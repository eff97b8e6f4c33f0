-- Runs on SQLite and on PostgreSQL. Times are milliseconds on the database's clock.

CREATE TABLE policies (
  name TEXT PRIMARY KEY,
  current_version INTEGER NOT NULL
);

-- The summary is what the API lists, as JSON; the content is the policy file.
CREATE TABLE policy_versions (
  name TEXT NOT NULL REFERENCES policies (name) ON DELETE CASCADE,
  version INTEGER NOT NULL,
  sha256 TEXT NOT NULL,
  summary TEXT NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (name, version)
);

-- The learner that evaluates a promotion keeps seen fresh until it ends.
CREATE TABLE promotions (
  id TEXT PRIMARY KEY,
  state TEXT NOT NULL,
  status TEXT NOT NULL,
  seen BIGINT NOT NULL
);

CREATE TABLE daemons (
  id TEXT PRIMARY KEY,
  name TEXT NOT NULL,
  version INTEGER,
  policy TEXT,
  host TEXT,
  volume TEXT,
  error TEXT,
  seen BIGINT NOT NULL
);
