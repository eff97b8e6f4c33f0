# Trains the weights that `a3c-plus` ships with:
#   ./tierwise train examples/fleet-scheduler.yaml --out scheduler.policy
# The public traces are not shipped; docs/training.md says where they come from. Without them,
# delete their lines.
name: fleet-scheduler
task: schedule
traces:
  - traces/workloads/training/dpkg-packages.twt.xz
  - traces/workloads/training/fio-large.twt.xz
  - traces/workloads/training/fio-zipf.twt.xz
  - traces/workloads/training/git-history.twt.xz
  - traces/workloads/training/grep-search.twt.xz
  - traces/workloads/training/rocksdb-ingest.twt.xz
  - traces/workloads/training/rocksdb-large.twt.xz
  - traces/workloads/training/rocksdb-mixgraph.twt.xz
  - traces/workloads/training/rocksdb-synced.twt.xz
  - traces/workloads/training/rsync-backup.twt.xz
  - traces/workloads/training/sqlite-large.twt.xz
  - traces/workloads/training/sqlite-mail.twt.xz
  - traces/workloads/training/tar-archive.twt.xz
  - traces/rocksdb_mixgraph.csv.gz
  - traces/public/diskmon_sys1.csv.gz
  - traces/public/financial.trace.gz
  - traces/public/jpeg_copy.csv.gz
  - traces/public/umass_fin1.csv.gz
  - traces/public/web_0.csv.gz
  - traces/public/win_boot.csv.gz
  - synthetic
  - synthetic-daily
  - synthetic-bursts
# The benchmarks draw the generators' objects with other seeds.
sampleSeed: 7
trainShare: 0.95
checkpointEvery: 4000000
settings:
  start: nothing
  steps: 4000000
  learningRate: 0.004
