"""Probability distributions, one to a file, and series of them."""
