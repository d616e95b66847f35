"""Distributions with a few parameters: normal, Student, Cornish-Fisher, EWMA, Black-Scholes."""
