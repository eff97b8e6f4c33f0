task: flash-cleaning
policy: a3c
sweep:
  grid:
    learningRate: [0.001, 0.003]
