"""Solvers for continuous-time Markov chains, at many sets of rates at once."""

from fuzzyfw.reliability.markov.absorption import StateElimination, mean_time_to_absorption
from fuzzyfw.reliability.markov.chain import MarkovChain
from fuzzyfw.reliability.markov.transient import transient_effort, transient_reward

__all__ = [
    "MarkovChain",
    "StateElimination",
    "mean_time_to_absorption",
    "transient_effort",
    "transient_reward",
]
