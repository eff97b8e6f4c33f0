-- What a daemon's guard last estimated, as JSON.
ALTER TABLE daemons ADD COLUMN guard TEXT;
