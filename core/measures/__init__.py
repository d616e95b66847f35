"""VaR and ES of a fit, their intervals, and distortion measures."""
