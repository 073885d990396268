"""What a run was asked to do. A checkpoint and a result keep it, so that the run can be resumed and repeated."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

Seconds = Annotated[float, Meta(ge=0)]


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Checked against its annotations when read from a file."""


class MigrationSettings(Section, frozen=True, kw_only=True):
    """The `[migration]` table of a config file. docs/command-line.md explains each option."""

    topology: Literal["chord", "ring", "all"] = "chord"
    warm_up: Seconds = 0.25
    interval: Annotated[float, Meta(gt=0)] = 1.0
    on_best: bool = True
    relay: bool = True
    accept: Literal["elite", "better", "always"] = "elite"
    patience: Seconds = 0.0
    explorers: Annotated[float, Meta(ge=0, le=1)] = 0.5
    stale: Annotated[float, Meta(gt=0)] = 120.0


class PoolSettings(Section, frozen=True, kw_only=True):
    """The `[pool]` table of a config file."""

    size: Annotated[int, Meta(ge=1, le=1000)] = 8
    spacing: Annotated[float, Meta(ge=0)] = 0.5
    restart: bool | None = None


class Settings(Section, frozen=True, kw_only=True):
    """`time` and `iterations` count from the very start of the run; `target` and `cutoff` are in the user's units."""

    seed: int = 0
    solvers: tuple[str, ...] = ("auto",)
    time: float | None = None
    iterations: int | None = None
    iterations_before: tuple[int, ...] = ()  # by rank, when a resume last asked for further ones
    target: int | float | None = None
    cutoff: int | float | None = None
    migrate: bool = True
    deterministic: bool = False
    memory: int = 256 * 2**20
    checkpoint_every: float = 60.0
    migration: MigrationSettings = MigrationSettings()
    pool: PoolSettings = PoolSettings()
    parameters: dict[str, dict[str, Any]] = {}  # by solver name: only what differs from the defaults

    def iterations_for(self, rank: int) -> int | None:
        """`iterations` is the limit of the island that was furthest ahead. The others go on by as many as it does."""
        before = self.iterations_before
        if self.iterations is None or not before:
            return self.iterations
        return self.iterations - max(before) + (before[rank] if rank < len(before) else 0)

    def options(self) -> list[str]:
        """The arguments of `coop solve` that ask for these settings, but for those in `config`."""
        words = ["--seed", str(self.seed), "--solvers", ",".join(self.solvers)]
        if self.time is not None:
            words += ["--time", f"{self.time:.10g}s"]
        if self.iterations is not None:
            words += ["--iterations", str(self.iterations)]
        if self.target is not None:
            words += ["--target", str(self.target)]
        if self.cutoff is not None:
            words += ["--cutoff", str(self.cutoff)]
        if not self.migrate:
            words += ["--migration", "off"]
        if self.deterministic:
            words += ["--deterministic"]
        if self.memory != Settings().memory:
            words += ["--memory", f"{self.memory // 2**10}K"]
        return words

    def config(self) -> str:
        """The text of a `--config` file that asks for the rest. Empty if all of it is at its default."""
        tables = {"migration": _changes(self.migration), "pool": _changes(self.pool), **self.parameters}
        lines = []
        for name, table in tables.items():
            if table:
                lines.append(f"[{name}]\n")
                lines += [f"{key} = {msgspec.json.encode(value).decode()}\n" for key, value in table.items()]
        return "".join(lines)


def _changes(table: Section) -> dict[str, Any]:
    defaults = type(table)()
    return {key: value for key, value in msgspec.structs.asdict(table).items() if value != getattr(defaults, key)}
