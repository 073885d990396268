"""Metropolis's rule: a move that loses is accepted with the chance exp(-loss / temperature).

The rule is turned round to give a limit on the loss, so that one draw can judge many moves, or cut an evaluation short.
"""

from coop.kernels.jit import inline
from coop.kernels.portable_math import log
from coop.kernels.rng import Stream, uniform


@inline
def loss_at(chance: float, temperature: float) -> float:
    """The loss that is accepted with that chance."""
    return -temperature * log(chance)


@inline
def tolerance(stream: Stream, temperature: float) -> float:
    """The greatest loss that is accepted this time. It always draws a number."""
    return loss_at(1 - uniform(stream), temperature)


@inline
def accepts(stream: Stream, loss: float, temperature: float) -> bool:
    """It draws a number only for a loss above 0."""
    return loss <= 0 or loss <= tolerance(stream, temperature)
