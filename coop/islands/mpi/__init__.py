"""Launchers, point-to-point messages and collectives. The only package that imports mpi4py."""
