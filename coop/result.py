"""What a run found. Every value here is in the user's units, and jobs, machines and ranks count from 0."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

from coop.messages import printable
from coop.problems import Operation, Order, PermutationShop, Problem
from coop.problems.flow_variants import factory_sequences
from coop.problems.problem import FactoryOperation
from coop.problems.variant_names import variant_words
from coop.proof import Proof, bound_fault
from coop.settings import Settings
from coop.timetable import Value, job_outcomes, labels, operation_records, replanned_at, time_text

# "finished" is a solver's own stopping rule. "running" is for a run that is going on, or that was killed.
StoppedBy = Literal["time", "iterations", "target", "cutoff", "optimal", "finished", "signal", "running"]


class Improvement(NamedTuple):
    """A new best of the whole run, `time` seconds into the search."""

    time: float
    rank: int
    solver: str
    value: Value


@dataclass(frozen=True)
class IslandSummary:
    """One rank's part in a run."""

    rank: int
    solver: str  # several that take turns are joined by "+"
    best: Value
    iterations: int = 0
    sent: int = 0
    adopted: int = 0
    improvements: int = 0  # how often it found a solution better than any it had seen or been sent
    convergence: tuple[tuple[float, Value], ...] = ()  # (time, best), thinned as the run grows long
    received_from: dict[int, int] = field(default_factory=dict)  # migrants by the rank that sent them
    adopted_from: dict[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Progress:
    """A run that is going on, as rank 0 sees it."""

    problem: Problem
    elapsed: float
    time_left: float | None
    value: Value
    lower_bound: Value
    best_known: Value | None
    islands: tuple[IslandSummary, ...]
    published_bound: Value | None = None
    proof: Proof | None = None
    own_record: Value | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What `solve`, `resume` and `load` return. Values are in the user's units; jobs, machines and ranks count from 0.

    Attributes:
        problem: What was solved.
        order: The best order, as `Problem.solution` takes it. `value`, `sequence` and `schedule` derive from it.
        lower_bound: The highest bound that this run has proved.
        optimal: Whether `value` has reached `lower_bound`.
        best_known: The best published value, or None. Public instances are recognised by their numbers.
        published_bound: The published lower bound, or None. Like `best_known`, it is for display only, and has no
            effect on the search, `lower_bound` or `optimal`.
        own_record: The value with which coop has beaten `best_known` before, or None. It too is for display only.
        elapsed: Seconds of search, over all resumes.
        stopped_by: "time", "iterations", "target", "cutoff", "optimal", "finished" (a solver's own rule) or "signal".
            It is "running" for a run that is going on or was killed.
        islands: For each rank, its solver, best value, and counts of iterations and migrants.
        history: A named tuple (time, rank, solver, value) for each new best. Past 500, older ones are thinned.
        bound_history: A pair (time, lower bound) for each rise of the bound. Past 100, older ones are thinned.
        proof: The work of the branch and bound, or None if it did not run: `cutoff`, `nodes`, `nodes_per_second`,
            `share_done` and `time_left`.
        overhead: The largest share of a rank's CPU time that went on "migration" and on "checkpoint".
    """

    problem: Problem
    order: Order  # of the jobs in a flow shop, of the operations in a job shop, of the modes in a general shop
    lower_bound: Value
    best_known: Value | None = None
    published_bound: Value | None = None
    own_record: Value | None = None
    optimal: bool = False
    elapsed: float = 0.0
    stopped_by: StoppedBy = "time"
    islands: tuple[IslandSummary, ...] = ()
    history: tuple[Improvement, ...] = ()  # thinned as the run grows long
    bound_history: tuple[tuple[float, Value], ...] = ()
    proof: Proof | None = None
    settings: Settings = field(default_factory=Settings)  # internal, for reports and benchmarks
    overhead: dict[str, float] = field(default_factory=dict)  # shares of CPU time: "migration" and "checkpoint"

    @cached_property
    def value(self) -> Value:
        """The objective value of the best schedule, recomputed from `order`."""
        return self.problem.in_units(self.problem.evaluate(self.order))

    @property
    def gap(self) -> float | None:
        """How far `value` is above `lower_bound`, as a share of the bound. None if only the bound is 0."""
        if self.optimal:
            return 0.0
        return (self.value - self.lower_bound) / self.lower_bound if self.lower_bound else None

    @property
    def sequence(self) -> list[int] | None:
        """The jobs in the order that every machine takes them. None but for a flow shop with one factory."""
        return self.sequences[0] if self.sequences and self.problem.factories == 1 else None

    @property
    def sequences(self) -> list[list[int]] | None:
        """The sequence of each factory, which may be empty. None for a job shop or a general shop."""
        if not self.problem.no_overtaking:
            return None
        return [sequence.tolist() for sequence in factory_sequences(self.order, self.problem.jobs)]

    @cached_property
    def schedule(self) -> list[Operation] | list[FactoryOperation]:
        """A named tuple (job, machine, start, end) for each operation: job by job, in route order.

        With several factories, `factory` comes fifth, and `machine` counts within it.
        """
        return self.problem.schedule(self.order)

    @property
    def seed(self) -> int:
        """The seed of the run, also if it was chosen at random."""
        return self.settings.seed

    def as_dict(self) -> dict[str, Any]:
        """Returns the object that `--json` prints, ready for `json.dumps`. Here jobs and machines count from 1."""
        problem, sequence, now = self.problem, self.sequence, replanned_at(self.problem)
        names = {"job_names": problem.job_names, "machine_names": problem.machine_names}
        # But for `elapsed`, a deterministic run always gives the same object.
        untimed = {"nodes_per_second": None, "time_left": None} if self.settings.deterministic else {}
        sequences = [[job + 1 for job in each] for each in self.sequences or ()]
        return {
            "instance": problem.name,
            "problem": problem.kind,
            **self._variant(),
            "objective": problem.objective,
            "jobs": problem.jobs,
            "machines": problem.machines,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "best_known": self.best_known,
            "optimal": self.optimal,
            "sequence": sequence and [job + 1 for job in sequence],
            **({"sequences": sequences} if problem.factories > 1 else {}),
            "schedule": operation_records(problem, self.order),
            **{key: list(given) for key, given in names.items() if given},
            **({} if now is None else {"now": now}),
            **({"now_date": problem.calendar.moment(now).isoformat()} if problem.calendar and now is not None else {}),
            "seed": self.seed,
            "elapsed": round(self.elapsed, 3),
            "stopped_by": self.stopped_by,
            "islands": [
                {key: getattr(island, key) for key in ("rank", "solver", "best", "iterations", "sent", "adopted")}
                for island in self.islands
            ],
            "published_bound": self.published_bound,
            "gap": self.gap,
            "proof": self.proof and self.proof._asdict() | untimed,
        }

    def _variant(self) -> dict[str, Any]:
        if not (isinstance(self.problem, PermutationShop) and self.problem.features):
            return {}
        variant = self.problem.variant
        has = {"releases": variant.releases is not None, "setups": variant.setups is not None}
        return {"variant": variant._asdict() | has | {"factories": self.problem.factories}}

    def summary(self) -> str:
        """Returns the lines that `coop solve` prints. Jobs go by their names, or count from 1."""
        problem = self.problem
        about = [f"{problem.jobs} jobs", f"{problem.machines} machines", *variant_words(problem)]
        fault = bound_fault(self.lower_bound, self.best_known, self.own_record)
        rows = {
            "instance": f"{problem.name or 'unnamed'} ({', '.join(about)})",
            problem.objective: f"{self.value}{' (optimal)' if self.optimal and not fault else ''}",
            "lower bound": f"{self.lower_bound}{self._gap(self.lower_bound)}",
        }
        if fault:
            rows["WARNING"] = fault
        if (known := self.best_known) is not None:
            rows["best known"] = f"{known}{self._gap(known)}"
            if self.value < known:
                rows["best known"] += f"; {record_alert('THIS RESULT IS BELOW IT', self.value, self.own_record)}"
        if self.published_bound is not None:  # not a row of its own, whose long label would shift all the others
            before = rows.get("best known", "none")
            rows["best known"] = f"{before}, published bound {self._compared(self.published_bound)}"
        if self.proof:
            rows["proof"] = self.proof.speed_text() + ("" if self.optimal else f"; {self.proof.tree_text(self.value)}")
        rows |= self._dates()
        ending = "not ended" if self.stopped_by == "running" else f"stopped by: {self.stopped_by}"
        ranks = f"{len(self.islands)} rank{'' if len(self.islands) == 1 else 's'}"
        rows["search"] = f"{self.elapsed:.1f} s on {ranks}, seed {self.seed}, {ending}"
        names = labels(problem)[0]
        for factory, sequence in enumerate(self.sequences or (), 1):
            label = f"factory {factory}" if problem.factories > 1 else "sequence"
            rows[label] = (", " if problem.job_names else " ").join(names[job] for job in sequence) or "no jobs"
        width = max(map(len, rows))
        return "\n".join(f"{label:{width}}  {printable(text)}" for label, text in rows.items())

    def _dates(self) -> dict[str, str]:
        problem, rows = self.problem, {}
        outcomes = job_outcomes(problem, self.order) if problem.due_dates is not None or problem.calendar else []
        if problem.due_dates is not None:
            rows["late jobs"] = f"{sum(job.late_by > 0 for job in outcomes)} of {problem.jobs}"
        if (now := replanned_at(problem)) is not None:
            rows["now"] = time_text(problem, now)
        if problem.calendar:
            rows["plan ends"] = time_text(problem, max(job.end for job in outcomes), ending=True)
        return rows

    def _compared(self, reference: Value) -> str:
        return f"{reference}{self._gap(reference)}{'; THIS RESULT IS BELOW IT' if self.value < reference else ''}"

    def _gap(self, reference: Value) -> str:
        return f" (gap {(self.value - reference) / reference:+.2%})" if reference and reference != self.value else ""

    def __repr__(self) -> str:
        return f"<Result {self.problem.name!r}: {self.problem.objective} {self.value}, stopped by {self.stopped_by}>"


def record_alert(words: str, value: Value | Decimal, own_record: Value | None) -> str:
    """The `words` that announce a value below the best known. They stay in capitals only for a new record."""
    if own_record is None:
        return words
    if value < own_record:
        return f"{words}, and below coop's own record of {own_record}"
    standing = "and equal to coop's own record" if value == own_record else f"but coop's own record is {own_record}"
    return f"{words.lower()}, {standing}"
