"""The jobs, steps and machines that describe a general shop, in the user's names and units."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal

Number = int | float | Decimal
Moment = Number | date
# By machine or work centre, then by the family before, then by the family after.
Changeovers = Mapping[str, Mapping[str, Mapping[str, Number]]]

EVERY = "*"  # in changeovers: every machine, or every other family


@dataclass(frozen=True)
class Step:
    """One operation in a job's route. It runs, unbroken, on one of its machines.

    Attributes:
        times: The time for one piece, by the name of a machine or of a work centre: `{"Saw": 3, "Laser": 2}`.
        setup: The time to set the machine up, for the whole job. It needs only the machine, so it may be done before
            the job arrives. Give one number, or a number for each name in `times`.
        transport: The time from the end of this step until the job can start its next. After the last step, it delays
            only the jobs that wait for this one.
    """

    times: Mapping[str, Number]
    _: KW_ONLY
    setup: Number | Mapping[str, Number] = 0
    transport: Number = 0


@dataclass(frozen=True)
class Job:
    """An order: steps that run one after another.

    Attributes:
        name: Distinct from the other jobs' names. Leave it empty for all jobs to have them numbered.
        steps: The route.
        quantity: The number of pieces, which multiplies the steps' times. The lot is not split.
        release: The earliest start. Like `due`, it may be a datetime if the shop has a calendar.
        due: When the job should end. A plain date means the end of that day. Without one, the job is never late.
        weight: What each unit of tardiness costs. If other jobs have weights, the default is 1.
        family: The name that changeovers know the job by, such as its product. The default is the job's name.
        after: The names of the jobs that must end before this one starts.
    """

    name: str
    steps: Sequence[Step]
    _: KW_ONLY
    quantity: Number = 1
    release: Moment = 0
    due: Moment | None = None
    weight: Number | None = None
    family: str | None = None
    after: Sequence[str] = ()


@dataclass(frozen=True)
class Machine:
    """A machine, which does one thing at a time.

    Attributes:
        name: Distinct from the other machines' names.
        centre: Its work centre. A step or a changeover that names the centre holds for all of the centre's machines.
        downtime: Pairs (start, end) that no operation or setup may overlap. They may be datetimes if the shop has a
            calendar.
    """

    name: str
    _: KW_ONLY
    centre: str | None = None
    downtime: Sequence[tuple[Moment, Moment]] = ()
