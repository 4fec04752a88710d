"""The Markov chain for a lattice whose sites differ: local steps, and moves of a breather."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiled.jit import kernel
from .breather_move import UNIFORMS_PER_MOVE, move_breather
from .lattice_chain import Shell, run_lattice_chain
from .metropolis import Rule, Work

_STEPS_PER_MOVE = 4  # a move of a breather costs as much as a few local steps
_STEPS_PER_BATCH = 32  # a batch of moves is as exact as a single one, and spares calls


class UnevenShell(NamedTuple):
    """The manifold as the local steps see it, and as `move_breather` does."""

    shell: Shell
    energy: float
    unit: float  # the size of a large error in H
    coefficients: np.ndarray  # the rows h, g and V


@kernel
def run_uneven_chain(
    x: Any,
    uneven: UnevenShell,
    step: float,
    rule: Rule,
    n_trials: int | None,
    thin: int,
    out: Any,
    work: Work,
    rng: Any,
) -> None:
    """As `run_lattice_chain`, with some moves of a breather before each batch of local steps."""
    for record in range(len(out)):
        point = out[record : record + 1]
        for steps_made in range(0, thin, _STEPS_PER_BATCH):
            n_steps = min(_STEPS_PER_BATCH, thin - steps_made)
            n_moves = math.ceil(n_steps / _STEPS_PER_MOVE)
            uniforms = rng.random((n_moves, UNIFORMS_PER_MOVE))
            move_breather(x, uneven.energy, uneven.unit, uneven.coefficients, uniforms)
            run_lattice_chain(x, uneven.shell, step, rule, n_trials, n_steps, point, work, rng)
