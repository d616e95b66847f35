"""Array types, numba kernels, the optimiser and seeded random streams."""
