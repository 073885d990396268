"""Job shop kernels: the disjunctive graph, and the tabu searches that change it."""
