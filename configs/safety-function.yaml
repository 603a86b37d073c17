# A safety function from its data sheet, with the plant's own record for the valves.
# All data are made up. lopa.yaml carries the result into a layer of protection analysis.
#   fuzzyfw run safety-function.yaml --report trip.html
#   fuzzyfw compare safety-function.yaml
title: High-pressure trip
data: safety-data-sheet.csv
model:
  kind: safety-function
  subsystems:
    valves: {undetected: {failures: 5, exposure: 400 years}}
targets:
  - {sil: 2, confidence: 70%}
compare:
  model.equations: [exact, iec-61508]
