-- Runs on SQLite and on PostgreSQL. Times are milliseconds on the database's clock.

-- One row: the store's identity, and the lock of exclusive transactions.
CREATE TABLE store (id TEXT NOT NULL);
INSERT INTO store (id) VALUES ('');

CREATE TABLE learners (
  address TEXT PRIMARY KEY,
  seen BIGINT NOT NULL
);

-- Whoever takes a job raises its epoch, and every later write must name that epoch.
CREATE TABLE jobs (
  id TEXT PRIMARY KEY,
  number BIGINT NOT NULL UNIQUE,
  name TEXT NOT NULL,
  task TEXT NOT NULL,
  policy_name TEXT NOT NULL,
  submitted TEXT NOT NULL,
  target BIGINT NOT NULL,
  spec TEXT NOT NULL,
  volumes TEXT NOT NULL,
  environments INTEGER NOT NULL, -- the most slots that it takes
  is_sweep INTEGER NOT NULL,
  sweep TEXT REFERENCES jobs (id) ON DELETE CASCADE,
  state TEXT NOT NULL,
  error TEXT,
  waiting TEXT,
  progress TEXT NOT NULL,
  policy TEXT,
  owner TEXT,
  epoch BIGINT NOT NULL DEFAULT 0,
  leased_until BIGINT NOT NULL DEFAULT 0,
  crashes INTEGER NOT NULL DEFAULT 0 -- attempts since its latest checkpoint
);
CREATE INDEX jobs_by_sweep ON jobs (sweep);
CREATE INDEX jobs_by_state ON jobs (state);

CREATE TABLE job_logs (
  job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
  number BIGINT NOT NULL,
  time TEXT NOT NULL,
  message TEXT NOT NULL,
  PRIMARY KEY (job, number)
);

CREATE TABLE job_history (
  job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
  kind TEXT NOT NULL,
  number BIGINT NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (job, kind, number)
);

CREATE TABLE checkpoints (
  job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
  kind TEXT NOT NULL,
  requests BIGINT NOT NULL,
  cost DOUBLE PRECISION,
  content TEXT NOT NULL,
  PRIMARY KEY (job, kind)
);

-- Uploaded traces and policy files. A file is whole once it has its row in files.
CREATE TABLE files (
  sha256 TEXT PRIMARY KEY,
  bytes BIGINT NOT NULL,
  stored BIGINT NOT NULL
);

CREATE TABLE file_parts (
  sha256 TEXT NOT NULL,
  part INTEGER NOT NULL,
  stored BIGINT NOT NULL,
  content BYTEA NOT NULL,
  PRIMARY KEY (sha256, part)
);

CREATE TABLE job_files (
  job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
  sha256 TEXT NOT NULL,
  PRIMARY KEY (job, sha256)
);
