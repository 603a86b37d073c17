"""Learning a rule base from observations, or tuning one on them, and measuring its error."""
