# Trains the weights that `auto` ships with:  ./tierwise train examples/fleet.yaml --out fleet.policy
# The public traces are not shipped; docs/training.md says where they come from. Without them,
# delete their lines.
name: fleet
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
hss: nvme-hdd
vary:
  hss: [nvme-hdd, nvme-hdd, cost, nvme-qlc, nvme-cloud, performance]
  fast: [5%, 12%, 30%]
  pageSize: [4KiB, 64KiB]
  thinkScale: [1, 1, 50]
holdout: 5%
requests: 120000000
# The validation parts of these traces are too short to choose among checkpoints.
checkpointEvery: 120000000
thinning: 64
settings:
  start: nothing
  keep: {learningRate: 0.0005, batchSize: 256, bufferSize: 500000}
  fetch: {learningRate: 0.0005, batchSize: 256, bufferSize: 500000}
  tune: {learningRate: 0.0035, priorWeight: 0.02}
