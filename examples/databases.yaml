# One policy for both samples on three tiers, with a larger placement network.
name: databases
traces:
  - traces/mariadb_oltp_pareto.csv.gz
  - traces/rocksdb_mixgraph.csv.gz
hss: tri
environments: 2
requests: 400000
settings:
  placement:
    hidden: [20, 20]
