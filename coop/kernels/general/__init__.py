"""Kernels for general shops."""
