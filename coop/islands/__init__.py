"""The cooperative search: an island a rank, trading elite solutions. The only package that knows MPI."""
