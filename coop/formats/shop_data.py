"""The numbers and names that a file holds, whatever its layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import numpy as np

from coop.formats.reading import ColumnReading
from coop.formats.statements import Statement
from coop.problems import Calendar, Machine
from coop.problems.general.changeovers import ChangeoverRows
from coop.problems.ticks import Integers, Ticks


@dataclass
class ShopData:
    """What every reader makes: entries of a machine and a time, job by job in route order, `lengths[job]` for each job.

    An entry is an operation, or one of its alternatives if `operation` is given. Its machine may be a work centre of
    the `plant`.
    """

    layout: str
    machines: int
    lengths: Integers
    machine: Integers
    time: Ticks
    due_dates: Ticks | None = None  # NO_DUE_DATE for a job that has none
    weights: Ticks | None = None
    name: str = ""
    job_names: Sequence[str] | None = None
    machine_names: Sequence[str] | None = None
    notes: list[str] = field(default_factory=list)
    columns: list[ColumnReading] = field(default_factory=list)
    job_noun: str = "job"
    # In the layouts of version 0.1, a job shop is solved for makespan by default even if it has due dates.
    prefers_makespan: bool = True
    has_quantities: bool = False  # Whether times per piece have been multiplied.
    statements: list[Statement] = field(default_factory=list)
    no_overtaking: bool = False  # Whether jobs on one route keep their order, whatever overtaking would save.

    # What a plain shop cannot hold. The first three go by entry, the next three by job.
    operation: Integers | None = None
    setup: Ticks | None = None
    transport: Ticks | None = None
    releases: Ticks | None = None
    families: Sequence[str] | None = None
    predecessors: Sequence[Sequence[str]] | None = None
    plant: Sequence[Machine] | None = None
    changeovers: ChangeoverRows | None = None
    setup_matrices: Ticks | None = None  # A research file's changeovers: [machine, job before, job after]
    calendar: Calendar | None = None
    last_windows: list[tuple[Decimal, str]] = field(default_factory=list)  # When a machine's availability ends
    entered_due_dates: Sequence[date | None] | None = None  # By job, as typed. They are only shown.

    @classmethod
    def in_line(cls, layout: str, times: Ticks, levels: int = 1) -> "ShopData":
        """A shop whose jobs, a row of `times` each, pass down the machines in order, once per level."""
        jobs, steps = times.counts.shape
        machines = steps // levels
        machine = np.tile(np.arange(machines), jobs * levels)
        return cls(layout, machines, np.full(jobs, steps), machine, Ticks(times.counts.ravel(), times.decimals))

    @property
    def levels(self) -> int:
        """How often every job passes down the line of machines, or 0 if the routes are not like that."""
        levels, rest = divmod(int(self.lengths[0]), self.machines)
        alike = self.operation is None and not rest and (self.lengths == self.lengths[0]).all()
        return levels if alike and (self.machine.reshape(-1, self.machines) == np.arange(self.machines)).all() else 0

    @property
    def job(self) -> Integers:
        """Each entry's."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @property
    def job_labels(self) -> Sequence[str]:
        return self.job_names or [str(job + 1) for job in range(len(self.lengths))]

    @property
    def machine_labels(self) -> Sequence[str]:
        return self.machine_names or [str(machine + 1) for machine in range(self.machines)]

    @property
    def listed_machines(self) -> Sequence[Machine]:
        return self.plant or list(map(Machine, self.machine_labels))


def as_decimals(ticks: Ticks) -> list[Decimal]:
    counts = ticks.counts.ravel().tolist()
    numbers = {count: Decimal(count).scaleb(-ticks.decimals) for count in set(counts)}
    return [numbers[count] for count in counts]
