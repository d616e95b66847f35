"""The GARCH family: mean × variance × innovation, one likelihood, one optimiser."""
