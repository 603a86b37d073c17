# Made-up records. Both designs meet the target at the best estimates, but only one does so with
# 90% confidence. Try `fuzzyfw compare --against single`, and
# `fuzzyfw solve --for inputs.pump.rate.exposure`.
title: Feedwater supply
inputs:
  pump: {rate: {failures: 2, exposure: 400000}}
  valve: {failures: 1, trials: 1500}
model:
  kind: fault-tree
  top: or(pump, valve)
times: [250, 500, 1000]
targets:
  - {output: probability, at_most: 0.008, confidence: 90%}
compare:
  - name: single
  - name: standby
    inputs.spare: {failures: 3, trials: 40}
    model.top: or(and(pump, spare), valve)
