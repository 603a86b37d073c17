# Mohana and Rosario, "Fuzzy System Reliability Analysis using Pentagon Fuzzy Numbers based on
# Statistical Data": two grinding machines stand side by side, and a chip may hit someone's eye.
# The paper prints 0.746758, which lies outside the result's support; see docs/papers.md.
title: Grinding machines (Mohana and Rosario)

inputs: # each event's probability, measured n times
  # The paper's table gives A as 0.2, but its calculations use 0.1.
  A: {n: 10, mean: 0.1, sd: 0.004, label: operator 1 wears no safety glasses}
  B: {n: 10, mean: 0.2, sd: 0.004, label: operator 2 wears no safety glasses}
  C: {n: 10, mean: 0.8, sd: 0.004, label: machine 1 is running}
  D: {n: 10, mean: 0.6, sd: 0.01, label: machine 2 is running}
  E: {n: 10, mean: 0.9, sd: 0.02, label: a visitor wears no safety glasses}
  F: {n: 10, mean: 0.5, sd: 0.004, label: someone enters to bring material}
  G: {n: 10, mean: 0.6, sd: 0.004, label: someone enters to fetch products}
  H: {n: 10, mean: 0.5, sd: 0.001, label: someone enters for another reason}

model:
  kind: fault-tree
  top: X
  gates:
    X: or(A, B, Z) # a chip hits an eye
    Z: and(E, U, V) # it is a visitor's
    U: or(F, G, H) # someone enters
    V: or(C, D) # a machine is running

methods:
  estimator: student-t
  tails: [0.011, 0.009]
  shape: pentagon

compare:
  shape: [triangular, pentagon, pentagon-mohana, gaussian]
  evaluator: [exact, weakest-t-norm]
  defuzzifier: [signed-distance, centroid]
