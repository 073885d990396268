"""Kernels for permutation shops. Solvers call those in `neighbourhoods`."""
