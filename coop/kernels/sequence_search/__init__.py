"""The compiled loops of the local searches over job sequences. Each has a solver in `coop.solvers.permutation`."""
