"""Extreme-value theory: block maxima, peaks over a threshold, tail indices."""
