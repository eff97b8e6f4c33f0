# Trains the default scheduler with A3C on generated days and nights, in the paper's pools.
task: schedule
trace: synthetic
policy: a3c-plus
