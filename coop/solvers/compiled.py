"""The base of solvers whose search loop is a kernel over a fixed set of arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coop.kernels.structs import Status
from coop.problems import Solution
from coop.solvers.solver import Solver, State


def new_status(**fields: int | float) -> NDArray[np.void]:
    """A search's scalars with their first values, as an array of one record. Adds `iterations`, which starts at 0."""
    fields = {"iterations": 0, **fields}
    layout = [(name, np.float64 if isinstance(value, float) else np.int64) for name, value in fields.items()]
    return np.array([tuple(fields.values())], dtype=layout)


class CompiledSolver(Solver):
    """Keeps all that must outlive a call of `advance` in `search`, a named tuple of arrays.

    Two of them are known here: `status`, from `new_status` and with a `best_value`; and `best`, that value's order.
    """

    search: Any

    @property
    def status(self) -> Status:
        return self.search.status[0]

    @property
    def best(self) -> Solution:
        return Solution(int(self.status["best_value"]), self.search.best.astype(np.int32))

    @property
    def iterations(self) -> int:
        return int(self.status["iterations"])

    def state(self) -> State:
        return {name: array.copy() for name, array in self.search._asdict().items()}

    def restore(self, state: State) -> None:
        arrays = self.search._asdict()
        for name, array in arrays.items():
            if name not in state or (state[name].shape, state[name].dtype) != (array.shape, array.dtype):
                raise ValueError(f"the stored {name!r} of {self.name} does not fit")
        for name, array in arrays.items():
            array[...] = state[name]
