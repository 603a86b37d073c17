"""From an input as it is written to the fuzzy number that a model takes."""
