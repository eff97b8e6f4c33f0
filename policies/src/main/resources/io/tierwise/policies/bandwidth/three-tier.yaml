# The paper's array at a tenth of its capacities. docs/bandwidth.md explains each figure.
name: three-tier
stepSeconds: 1
resources:                # in seconds of one core or one drive
  - {name: cpu, limit: 48, variation: 0.15}
  - {name: ssd, limit: 8, variation: 0.15}
  - {name: hdd, limit: 48, variation: 0.15}
nodes:
  - {name: cache, capacity: 12800MB}
  - {name: ssd-valid, capacity: 614GB}
  - {name: ssd-garbage, capacity: 154GB, class: garbage}
  - {name: hdd-garbage, capacity: 230GB, class: garbage}
tasks:
  - name: throughput      # the first task is the clients'; its edges carry only their writes
    edges:
      - {from: outside, to: cache}
    perMB: {cpu: 0.012}
    perReadMB: {ssd: 0.0012, hdd: 0.005}
    perRequest: {cpu: 0.0002}
  - name: flush
    edges:
      - {from: cache, to: ssd-valid}
      - {from: ssd-valid, to: ssd-garbage, share: 0.4}
    perMB: {cpu: 0.02, ssd: 0.0033}
  - name: tier-down
    edges:
      - {from: ssd-valid, to: ssd-garbage}
      - {from: outside, to: hdd-garbage}
    perMB: {cpu: 0.006, ssd: 0.002, hdd: 0.0125}
  - name: ssd-gc
    edges:
      - {from: ssd-garbage, to: outside}
    perMB: {cpu: 0.006, ssd: 0.0027}
  - name: hdd-gc
    edges:
      - {from: hdd-garbage, to: outside}
    perMB: {cpu: 0.006, hdd: 0.02}
