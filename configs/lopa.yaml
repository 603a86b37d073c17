# A layer of protection analysis (LOPA) that takes its trip from safety-function.yaml.
# All data are made up. The alarm and the relief valve are tested together, so they are often failed
# together: the mean of their product is a third higher than the product of their means.
title: Overpressure of a separator
time_unit: years
inputs:
  alarm: {periodic_test: {rate: 0.2 per year, interval: 1 year}, label: Alarm and operator}
  trip: {study: safety-function.yaml, output: pfd_avg, label: High-pressure trip}
  relief: {periodic_test: {rate: 2000 FIT, interval: 1 year}, label: Relief valve}
model:
  kind: event-tree
  frequency: {triangular: [0.05, 0.1, 0.3]}
  average: true
  sequences:
    rupture: and(alarm, trip, relief)
times: [10 years]
targets:
  - {output: rupture.average, at_most: 1e-5}
