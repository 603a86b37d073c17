# Handbook figures updated by a little plant experience, and the records of three sites pooled.
# All the data are made up.
title: A standby pump, from handbook priors and plant records
time_unit: hours
inputs:
  start:
    label: The pump fails to start
    failures: 1
    trials: 420
    prior: {mean: 3e-3, error_factor: 5}
  run:
    label: The pump fails while running
    failures: 2
    exposure: 6 years
    prior: {value: 20 FPMH, error_factor: 10}
  supply:
    label: Its power supply fails
    records:
      North: {failures: 4, exposure: 31 years}
      South: {failures: 2, exposure: 24 years}
      Harbour: {failures: 0, exposure: 3 years}
model: {kind: fault-tree, top: "or(start, run, supply)"}
times: [3 days]
methods: {evaluator: monte-carlo, confidence: 90%}
