"""Plain values on numpy: fuzzy numbers, evidence, systems, results and errors."""
