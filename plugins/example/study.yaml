# Made-up data. `fuzzyfw compare study.yaml` sets the two methods beside the defaults.
title: Two pumps and a valve
inputs:
  pump: {successes: 18, trials: 20}
  spare: {successes: 48, trials: 50}
  valve: {successes: 199, trials: 200}
model:
  kind: blocks
  top: series(parallel(pump, spare), valve)
methods:
  estimator: mid-p
  defuzzifier: credibility-quantile
compare:
  estimator: [mid-p, clopper-pearson]
  defuzzifier: [credibility-quantile, signed-distance]
