# A first guess at a pump's failure rate per hour, to be tuned on pump-records.csv.
# The rules and the records are made up. `fuzzyfw examples pump-records.csv --to .` copies those.
#
#   fuzzyfw learn pump-records.csv --target rate --start pump-expert.yaml --to tuned.yaml
#   fuzzyfw learn pump-records.csv --target rate --to learnt.yaml --report learnt.html
title: A pump's failure rate from vibration and heat

inputs:
  vibration: {triangular: [4, 5, 7]}
  temperature: 70

model:
  kind: rules
  conjunction: product
  variables:
    vibration:
      label: mm/s
      range: [1, 10]
      terms:
        calm: {triangular: [1, 1, 4]}
        rough: {triangular: [1, 4, 10]}
        severe: {triangular: [4, 10, 10]}
    temperature:
      label: °C
      range: [40, 95]
      terms:
        cool: {triangular: [40, 40, 60]}
        warm: {triangular: [40, 60, 95]}
        hot: {triangular: [60, 95, 95]}
    rate:
      terms:
        remote: {constant: 0.00002}
        low: {constant: 0.0001}
        moderate: {constant: 0.0002}
        high: {constant: 0.0004}
        extreme: {constant: 0.0006}
  rules:
    - if: [vibration, temperature]
      then: rate
      table:
        calm: [remote, remote, low]
        rough: [low, moderate, high]
        severe: [moderate, high, extreme]
