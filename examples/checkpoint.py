"""Starts a run with a checkpoint, run.h5, and continues it. Under mpirun, all ranks search together."""

import coop


def report(result: coop.Result) -> None:
    print(f"{result.elapsed:6.2f} s  makespan {result.value}, best known {result.best_known}")


coop.solve(coop.read("ta051"), iterations=20, solvers="ig-rls", checkpoint="run.h5", overwrite=True, on_best=report)

# This could be another script, days later, on another number of ranks.
coop.resume("run.h5", iterations=20, on_best=report)
