"""Solvers for general shops."""
