"""Seeded Monte Carlo that gives the same answer on any number of threads."""
