# Trains the weights of auto further on the MariaDB sample. Every key but `traces` is shown with its default.
name: mariadb
traces:
  - traces/mariadb_oltp_pareto.csv.gz
hss: performance
fast: 10%
cleanCopies: on
timing: concurrent
policy: auto
seed: 1
requests: 8000000
holdout: 30%
