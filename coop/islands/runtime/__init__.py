"""A run from start to end: the loops, the coordinator on rank 0, and signals."""
