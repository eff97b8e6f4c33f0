# Tunes PASCAL on the paper's system:  ./tierwise train examples/bandwidth.yaml
task: bandwidth
policy: pascal
hss: three-tier      # or a YAML file of nodes, tasks and resources
workload: synthetic  # or block traces
trials: 160
settings:
  predictor: ema
