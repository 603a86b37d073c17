# A fleet in which most pumps have not failed yet, carried into a system that needs two of three.
# All the data are made up.
title: Two of three pumps, from a fleet's life data
time_unit: hours
inputs:
  pump_a:
    label: A pump wears out
    weibull:
      failed: [4300, 6100, 7400, 8900, 9700, 11200, 12600, 13100, 14800]
      survived: [[3000, 8], [6000, 9], [10000, 11], [15000, 12]] # [age, how many]
  pump_b: pump_a # the same fit, so all three pumps are as good or as bad
  pump_c: pump_a
model:
  kind: fault-tree
  top: at_least(2, pump_a, pump_b, pump_c)
  b_life: [1%, 10%]
  mttf: false
times: [8000, 10000, 12000]
methods: {evaluator: exact, confidence: 0.9}
