# One policy for both samples on three tiers, with larger batches for the agent that keeps pages.
# The weights of auto were trained on the RocksDB sample, so its results are marked.
name: databases
traces:
  - traces/mariadb_oltp_pareto.csv.gz
  - traces/rocksdb_mixgraph.csv.gz
hss: tri
environments: 2
requests: 4000000
settings:
  keep:
    batchSize: 256
