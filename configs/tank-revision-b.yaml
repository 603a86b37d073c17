# The second of two revisions of one study. All data and sources are made up.
#   fuzzyfw diff tank-revision-a.yaml tank-revision-b.yaml
title: Overfilling a tank, revision B
document: {id: HZ-114, revision: B}
assumptions:
  - The bypass is locked shut.
  - The level switch fails independently of the sensor.
inputs:
  sensor:
    failures: 4
    trials: 400
    source: Proof-test log of the first year
    note: Two failures had been booked under the wrong tag.
  switch: {value: 0.05, error_factor: 3, source: "Vendor's data sheet, page 2"}
  valve: {value: 0.02, error_factor: 3, source: "Vendor's data sheet, page 7"}
  relief: {value: 0.05, error_factor: 2, source: Bench tests of the new relief valve}
model:
  kind: fault-tree
  top: or(and(sensor, switch), and(valve, relief))
