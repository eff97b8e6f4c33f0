task: flash-cleaning
policy: a3c
settings:
  steps: 300000
sweep:
  grid:
    learningRate: [0.002, 0.003]
