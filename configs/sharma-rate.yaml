# Sharma and Chaudhary, "Reliability Analysis of a System by Using Sugeno (TSK) Fuzzy Model": from
# three trial failure rates to R(t). The paper's weights stand in a figure that we could not read,
# so these are symmetric triangles on the ranges that its text gives.
title: From three trial rates to R(t) (Sharma and Chaudhary)

inputs:
  rate: # failures an hour
    estimates:
      - {trapezoidal: [0, 0.0002, 0.0004, 0.0008]}
      - {trapezoidal: [0.0004, 0.0006, 0.0012, 0.0014]}
      - {trapezoidal: [0.0012, 0.0014, 0.0016, 0.003]}
    weights:
      - {triangular: [3, 4, 5]}
      - {triangular: [1, 2.5, 4]}
      - {triangular: [0, 1, 2]}

model: {kind: degradable, units: 3, rate: rate, coverage: 0.7928}
times: [100, 500, 1000]

methods:
  aggregator: sugeno

compare: # linear-pool alone keeps the rate fuzzy
  aggregator: [sugeno, union, linear-pool]
