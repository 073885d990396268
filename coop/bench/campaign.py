"""Does the runs of a benchmark that its file does not hold yet, one after another, each on all ranks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from coop.api import execute
from coop.bench.runs_file import BenchRun, add_run, is_runs_file, open_runs_file
from coop.catalogue import published, records
from coop.errors import InputError
from coop.formats import read_instance
from coop.formats.instances import expand
from coop.formats.text import naming
from coop.islands.island.solver_specs import specs_for
from coop.islands.mpi.collectives import joined
from coop.islands.runtime.coordinator import Callbacks
from coop.islands.runtime.signals import stop_requests
from coop.log import announce
from coop.problems import FlowShop, Problem
from coop.result import record_alert
from coop.run_setup import new_run
from coop.run_state import RunState


@dataclass(frozen=True)
class Campaign:
    sources: Sequence[str]
    seeds: Sequence[int]
    share: tuple[int, int]  # Which of how many, from 1.
    time_factor: float | None  # Milliseconds an operation.
    reading: dict[str, Any]  # For `read_instance`.
    search: dict[str, Any]  # For `new_run`.
    runs_file: Path

    def carry_out(self) -> bool:
        """Returns whether all runs are done; a signal drops the run that it cuts short. All ranks call this."""
        with stop_requests() as stop, joined() as group:
            pending, settings = [], ""
            with group.together(), stop.reading():
                if group.rank == 0:
                    settings = self._settings(group.size)
                    pending = self._pending(settings)
            pending = group.broadcast(pending)

        for done, (source, seed) in enumerate(pending, 1):
            result = execute(partial(self._read_and_plan, source, seed), None, Callbacks(), None)
            if result.stopped_by == "signal":
                return False
            with joined() as group, group.together():
                if group.rank == 0:
                    run = BenchRun.of(result, settings)
                    announce(f"[{done}/{len(pending)}] {_told(run)}")
                    add_run(self.runs_file, run)
        return True

    def _pending(self, settings: str) -> list[tuple[str, int]]:
        which, shares = self.share
        # A folder of instances may hold the files of this benchmark too.
        found = expand(self.sources, self.reading.get("columns"))
        sources = [source for source in found if source in self.sources or not is_runs_file(Path(source))]
        runs = [(source, seed) for source in sources for seed in self.seeds]
        if not runs:
            raise InputError("there are no instances to run")
        runs = runs[which - 1 :: shares]
        keys = {source: self._checked_fingerprint(source) for source in dict(runs)}
        wanted = {(keys[source], seed): (source, seed) for source, seed in runs}
        done = {(run.fingerprint, run.seed) for run in open_runs_file(self.runs_file, settings)}
        pending = [run for key, run in wanted.items() if key not in done]
        announce(f"{len(pending)} of {len(wanted)} runs to do; results go to {self.runs_file}")
        return pending

    def _checked_fingerprint(self, source: str) -> str:
        """A bad file, or a solver that does not suit it, is met now and not hours into the benchmark."""
        reading = read_instance(source, **self.reading)
        reading.log_notes()
        run_state = self._plan(reading.problem, 0)
        with naming(source):
            specs_for(run_state, {}, rank=0, ranks=1)
        return published.fingerprint(run_state.problem)

    def _read_and_plan(self, source: str, seed: int) -> RunState:
        return self._plan(read_instance(source, **self.reading).problem, seed)

    def _plan(self, problem: Problem, seed: int) -> RunState:
        options = dict(self.search)
        if self.time_factor is not None:
            options["time"] = len(problem.operations.job) * self.time_factor / 1000
        return new_run(problem, seed=seed, target=None, cutoff=None, start=None, checkpoint_every=None, **options)

    def _settings(self, ranks: int) -> str:
        """All that must be equal for runs to be compared, spelt one way however it was asked for."""
        settings = self._plan(FlowShop([[1]]), 0).settings
        parts = {
            "time": self.search["time"],
            "time-factor": self.time_factor,
            "iterations": settings.iterations,
            "ranks": ranks,
            "solvers": "+".join(settings.solvers),
            "migration": "on" if settings.migrate else "off",
            "deterministic": "on" if settings.deterministic else None,
            "memory": f"{settings.memory / 2**20:g}M",
            "problem": self.reading["problem"],
            "objective": self.reading["objective"],
            "blocking": "on" if self.reading["blocking"] else None,
            "no-wait": "on" if self.reading["no_wait"] else None,
            "factories": self.reading["factories"],
        }
        for table, options in sorted(msgspec.toml.decode(settings.config()).items()):
            parts |= {f"{table}.{key}": value for key, value in sorted(options.items())}
        shown = {key: f"{value:.10g}" if isinstance(value, float) else value for key, value in parts.items()}
        return " ".join(f"{key}={value}" for key, value in shown.items() if value is not None)


def _told(run: BenchRun) -> str:
    alert = record_alert(", BELOW THE BEST KNOWN", run.value, records.own_records().get(run.fingerprint))
    below = alert if run.deviation and run.deviation < 0 else ""
    deviation = "" if run.deviation is None else f" ({run.deviation:+.3f}%{below})"
    return f"{run.instance}, seed {run.seed}: {run.value}{deviation} in {run.elapsed:.1f} s"
