"""Array types, numba kernels, the optimiser and seeded random streams."""

from core.numerics.arrays import Days, Floats, Integers, floats
