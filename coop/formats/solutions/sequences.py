"""A solution as a list of jobs.

In a job shop or a general shop, a job stands once for each of its operations. Where an operation has a choice of
machines, the machine follows the job, as in 7:2. In a flow shop with several factories, a bar parts their sequences.
"""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from coop.errors import InputError, LineError
from coop.formats.text import tidy
from coop.messages import counted, quoted
from coop.problems import Order, Problem, Shop
from coop.timetable import labels

BAR = "|"

Words = Sequence[tuple[int, str]]  # Each with its line, or 0.


def sequence_text(problem: Problem, order: Order) -> str:
    """Jobs and machines count from 1, even if they have names."""
    if not isinstance(problem, Shop):
        jobs = order if problem.no_overtaking else problem.operations.job[order]
        return " ".join(str(job + 1) if job < problem.jobs else BAR for job in jobs.tolist())
    arrays = problem.arrays
    operations = arrays.operation[order]
    entries = zip(arrays.job[operations], arrays.machine[order], np.diff(arrays.first_modes)[operations], strict=True)
    return " ".join(f"{job + 1}:{machine + 1}" if modes > 1 else str(job + 1) for job, machine, modes in entries)


def words_of(text: str, problem: Problem) -> Words:
    """Names that hold spaces are set apart by commas or lines."""
    names = set(problem.job_names or ())
    words = []
    for line, content in enumerate(text.split("\n"), 1):
        if problem.factories > 1 and not any(BAR in name for name in names):
            content = content.replace(BAR, f",{BAR},")
        parts = [tidy(part) for part in ([content] if tidy(content) in names else re.split(r"[,;\t]", content))]
        found = (word for part in parts for word in ([part] if part in names else part.split()))
        words += [(line, word) for word in takewhile(lambda word: word in names or word[0] != "#", found)]
    return words


def order_of(words: Words, problem: Problem, by_name: bool) -> list[int]:
    if problem.factories > 1:
        return _with_factories(words, problem, by_name)
    if not isinstance(problem, Shop):
        return _items(words, problem, by_name)
    names = set(problem.job_names or ())
    parts = [(word, "") if word in names or ":" not in word else word.rsplit(":", 1) for _, word in words]
    operations = _items([(line, job) for (line, _), (job, _) in zip(words, parts, strict=True)], problem, by_name)

    firsts, machines = problem.arrays.first_modes.tolist(), problem.arrays.machine.tolist()
    numbers = {str(at + 1): at for at in range(problem.machines)}
    numbers = {name: at for at, name in enumerate(labels(problem)[1])} | numbers
    order = []
    for (line, word), (_, machine), operation in zip(words, parts, operations, strict=True):
        modes = range(firsts[operation], firsts[operation + 1])
        chosen = [mode for mode in modes if not machine or machines[mode] == numbers.get(machine)]
        if len(chosen) != 1:
            cause = "must name its machine, as in JOB:MACHINE" if chosen else "names a machine that it cannot use"
            raise _error(line, f"the operation {quoted(word)} {cause}")
        order += chosen
    return order


def _with_factories(words: Words, problem: Problem, by_name: bool) -> list[int]:
    if (given := 1 + sum(word == BAR for _, word in words)) != problem.factories:
        cause = f"{counted(given, 'sequence')} for {problem.factories} factories"
        raise InputError(f"{cause}; give one for each, as in 1 3 {BAR} 2 4")
    jobs = iter(_items([entry for entry in words if entry[1] != BAR], problem, by_name))
    bars = iter(range(problem.jobs, problem.size))
    return [next(bars if word == BAR else jobs) for _, word in words]


def _items(words: Words, problem: Problem, by_name: bool) -> list[int]:
    """Jobs go by name, or count from 1; or from 0, which the presence of a 0 gives away."""
    given = {word for _, word in words}
    first = int("0" not in given)
    names: Sequence[str] = [str(job + first) for job in range(problem.jobs)]
    if by_name and problem.job_names and len(given & set(problem.job_names)) >= len(given & set(names)):
        names = problem.job_names
    is_permutation = problem.no_overtaking
    owners = range(problem.jobs) if is_permutation else problem.operations.job.tolist()
    unplaced: dict[str, list[int]] = {name: [] for name in names}
    for item in reversed(range(len(owners))):
        unplaced[names[owners[item]]].append(item)

    fault = "not a permutation" if is_permutation else "not a list of each operation's job"
    order = []
    for line, word in words:
        if not unplaced.get(word):
            cause = "comes too often" if word in unplaced else f"is not one of the {problem.jobs} jobs"
            raise _error(line, f"{fault}: {quoted(word)} {cause}")
        order.append(unplaced[word].pop())
    if missing := [name for name, items in unplaced.items() if items]:
        raise InputError(f"{fault}: it has {len(order)} of {len(owners)} entries, and lacks {quoted(missing[0])}")
    return order


def _error(line: int, cause: str) -> InputError:
    return LineError(line, cause) if line else InputError(cause)
