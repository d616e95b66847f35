"""Probability laws, one to a file, and series of them."""
