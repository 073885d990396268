"""Branch and bound for the flow shop makespan, in one tree that all ranks share."""
