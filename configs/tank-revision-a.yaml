# The first of two revisions of one study. All data and sources are made up.
#   fuzzyfw diff tank-revision-a.yaml tank-revision-b.yaml
title: Overfilling a tank, revision A
document: {id: HZ-114, revision: A}
assumptions:
  - The bypass is locked shut.
inputs:
  sensor: {failures: 2, trials: 400, source: Proof-test log of the first year}
  valve: {value: 0.02, error_factor: 3, source: "Vendor's data sheet, page 7"}
  relief: {value: 0.1, error_factor: 2, source: Estimate of the design team}
model:
  kind: fault-tree
  top: or(sensor, and(valve, relief))
