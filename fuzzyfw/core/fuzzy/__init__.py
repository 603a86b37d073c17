"""Fuzzy numbers and sets, and the cuts that they are made of."""
