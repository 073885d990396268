"""The asymmetric travelling salesman problem, which the makespan of a no-wait flow shop is."""
