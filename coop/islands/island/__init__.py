"""One rank's search: its portfolio of solvers, elite pool, migration and grafting. It uses no MPI."""
