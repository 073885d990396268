"""Branch and bound for the flow shop makespan, with one node of the tree in each vector lane."""
