"""Finding the extremes of a system that does not know its own."""
