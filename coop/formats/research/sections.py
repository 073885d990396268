"""The sections that may stand beside the times in a research file: dates, weights, changeovers and transport."""

from collections.abc import Sequence

import numpy as np

from coop.errors import LineError
from coop.formats.research.blocks import Block, Row, numbers
from coop.formats.research.layouts import Size, matrix, refuse_negative
from coop.formats.shop_data import ShopData
from coop.messages import counted
from coop.problems.ticks import Integers, Ticks, to_ticks

Sections = dict[str, list[Row]]


def split_sections(block: Block, size: Size) -> tuple[list[Row], Sections]:
    """The rows of the layout itself, and those of each section."""
    labels, rows = dict(block.labels), block.rows
    if "setups" not in labels and not any(labels.values()) and _ends_in_changeovers(rows, size):
        labels["setups"] = size.jobs
    if labels.keys() - {"times", "machines"} == {"due"} and _has_due_layout(block, size):
        del labels["due"]
    starts = sorted({*labels.values(), len(rows)})
    sections = {}
    for label in labels.keys() - {"times", "machines"}:
        end = next((start for start in starts if start > labels[label]), len(rows))
        if label in ("releases", "weights", "due"):  # One line, or a line for each job. The times may follow at once.
            is_line = labels[label] < end and rows[labels[label]].width > 1
            end = min(end, labels[label] + (1 if is_line else size.jobs))
        sections[label] = rows[labels[label] : end]
    taken = {row.line for section in sections.values() for row in section}
    rest = [row for row in rows if row.line not in taken]
    if len(rest) == 2 * size.jobs and _has_machines_first(labels, size):
        rest = rest[size.jobs :] + rest[: size.jobs]
    return rest, sections


def _has_machines_first(labels: dict[str, int], size: Size) -> bool:
    """Either matrix's caption tells, since the other's may be missing or in other words."""
    if {"machines", "times"} <= labels.keys():
        return labels["machines"] < labels["times"]
    return labels.get("machines") == 0 or labels.get("times") == size.jobs


def _has_due_layout(block: Block, size: Size) -> bool:
    """Whether the line under the caption is that of a layout such as due-job-rows, and so no section."""
    before, rows = block.labels["due"], block.rows
    is_line = before < len(rows) and rows[before].width == size.jobs
    has_matrices = {"times", "machines"} <= block.labels.keys()
    return is_line and not has_matrices and (before == 0 or rows[0].width in size[:2])


def _ends_in_changeovers(rows: Sequence[Row], size: Size) -> bool:
    """A square matrix for each machine, as Naderi et al. give them, with no label."""
    jobs, machines, _ = size
    return jobs > 1 and len(rows) == jobs * (1 + machines) and all(row.width == jobs for row in rows[jobs:])


def add_sections(shop: ShopData, sections: Sections, block: Block) -> None:
    jobs = len(shop.lengths)
    for label, rows in sorted(sections.items()):
        if not rows:
            raise LineError(block.rows[-1].line, "a section has a caption but no numbers")
        if label == "reldue":
            _check_shape(rows, jobs, 4, "a Reldue section")
            _add_reldue(shop, rows)
        elif label == "setups":
            _check_shape(rows, jobs * shop.machines, jobs, "a matrix of setups for each machine")
            _add_changeovers(shop, rows)
        elif label == "transport":
            _check_shape(rows, shop.machines, shop.machines, "a matrix of transport times from machine to machine")
            _add_transport(shop, rows)
        else:
            values = numbers(rows)
            if len(values.counts) != jobs:
                raise LineError(rows[0].line, f"{counted(len(values.counts), 'number')} for {counted(jobs, 'job')}")
            if label != "due" and values.counts.min() < 0:
                raise LineError(rows[0].line, f"{label} must not be negative")
            setattr(shop, "due_dates" if label == "due" else label, values)
            shop.prefers_makespan = False


def _check_shape(rows: Sequence[Row], height: int, width: int, what: str) -> None:
    for row in rows:
        if row.width != width:
            raise LineError(row.line, f"{counted(row.width, 'number')}, where {what} needs {width}")
    if len(rows) != height:
        raise LineError(rows[-1].line, f"{counted(len(rows), 'row')}, where {what} needs {height}")


def _add_reldue(shop: ShopData, rows: Sequence[Row]) -> None:
    """Reads rows of release date, due date, earliness weight and tardiness weight, with -1 for those not given."""
    counts, decimals = matrix(rows)
    release, due, earliness, weight = counts.T
    absent = -(10**decimals)
    faults = {
        "the third number must be -1; a tardiness weight comes fourth": (earliness > 0) & (weight == absent),
        "every job needs a weight of 0 or more, or all must be -1": (weight < 0) & (weight != absent).any(),
    }
    for cause, faulty in faults.items():
        if faulty.any():
            raise LineError(rows[faulty.argmax()].line, cause)
    shop.releases = _coarsest(np.maximum(release, 0), decimals)
    if not (shop.releases.counts.any() and (due == absent).all()):
        shop.due_dates = _coarsest(due, decimals)
    shop.weights = None if weight[0] == absent else _coarsest(weight, decimals)
    shop.layout += ", and a Reldue section"
    if (earliness > 0).any():
        shop.notes.append("the third number of each Reldue row is not used")


def _add_changeovers(shop: ShopData, rows: Sequence[Row]) -> None:
    """Row i, column j of a machine's matrix is its setup when job j follows job i."""
    times, jobs = matrix(rows), len(shop.lengths)
    refuse_negative(times, np.repeat([row.line for row in rows], jobs))
    counts = times.counts.reshape(shop.machines, jobs, jobs)
    if counts.diagonal(axis1=1, axis2=2).any():
        shop.notes.append("the diagonals of the setup matrices are not used: a machine's first job has no setup")
    shop.setup_matrices = Ticks(counts, times.decimals)
    shop.no_overtaking = True  # as in the literature on flow shops with setups
    shop.layout += ", and a matrix of setups for each machine"


def _add_transport(shop: ShopData, rows: Sequence[Row]) -> None:
    """Row i, column j is the time from machine i to machine j."""
    times = matrix(rows)
    refuse_negative(times, np.repeat([row.line for row in rows], shop.machines))
    if len(shop.lengths) == shop.machines and times.counts.diagonal().any():  # It may as well have a row per job.
        raise LineError(rows[0].line, "transport times go from machine to machine, with 0 on the diagonal")
    after = times.counts[shop.machine, np.roll(shop.machine, -1)]
    after[shop.lengths.cumsum() - 1] = 0
    shop.transport = Ticks(after, times.decimals)
    shop.layout += ", and transport times from the row's machine to the column's"


def _coarsest(counts: Integers, decimals: int) -> Ticks:
    return to_ticks([f"{count}e-{decimals}" for count in counts.tolist()], "numbers")
