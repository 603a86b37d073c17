"""Finding the value of one key of a study at which its targets are just met."""
