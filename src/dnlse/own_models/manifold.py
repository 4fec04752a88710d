"""Draws from the microcanonical measure of a user's own conserved quantities."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..sampling.kernels.metropolis import chain_for
from ..sampling.markov_chain import Chain, ChainDiagnostics, check_rule
from . import user_constraints
from .user_functions import functions_as_arguments

_FIRST_STEP = 0.1  # the tuning finds the right one from here, within many orders of magnitude

_run_chain = numba.njit(chain_for(user_constraints.evaluate), error_model="numpy")


def sample_manifold(
    constraints: Callable[..., tuple[Any, Any]],
    start: ArrayLike,
    size: int,
    seed: Seed = None,
    *,
    rule: str = "exact",
    args: tuple[Any, ...] = (),
) -> tuple[Floats, ChainDiagnostics]:
    """Draw from δ(q(x)) dx, which is dσ/J on the manifold q(x) = 0, for any m constraints.

    It uses the chain of `sample_microcanonical`. Gradients that finite differences do not confirm
    are refused, and so are redundant constraints. Warns if the chain does not move or mixes slowly,
    and names the coordinates that never settle, as angles do when nothing bounds them. Choose units
    in which the manifold is between about 1e-5 and 1e13 across; outside them it may warn.

    The chain makes local steps, so it cannot be trusted to cross between disconnected pieces of
    the manifold, such as the two wells of a double well below the barrier. It may then sample one
    piece alone and still report ``converged``. Start a chain in each piece to see whether it does.

    Args:
        constraints: ``constraints(x, *args)`` maps x, shape (d,), to the values q, shape (m,), and
            their gradients, shape (m, d). One constraint may be a number with a gradient of shape
            (d,). numba compiles it, as it does the step of `map_spectrum`.
        start: a point of the manifold, shape (d,). One that is off by under 1 % is moved onto it.
        size: the number of draws.
        seed: of the chain.
        rule: see `sample_microcanonical`.
        args: the model's parameters. A scan over their values compiles only once.

    Returns:
        The points, shape (size, d), and the chain's diagnostics.
    """
    size = checks.count("size", size, most=checks.MAX_SAMPLES)
    x = np.array(checks.array("start", start), order="C")
    if x.ndim != 1:
        raise ValueError(f"start must be one vector, not an array of shape {x.shape}")
    check_rule(rule)
    rng = checks.generator(seed)

    with functions_as_arguments():
        compiled, x = user_constraints.prepare(constraints, x, args)
        chain = Chain(
            _run_chain,
            compiled,
            n_constraints=compiled.factors.size,
            start=x,
            first_step=_FIRST_STEP,
            observables=None,
            rule=rule,
            rng=rng,
        )
        checks.warn(*chain.cautions())
        points, diagnostics = chain.draw(size)
        last_points = points[-5:]  # a gradient may be wrong only far from the start
        user_constraints.check_gradients(compiled, last_points)
        checks.warn(*user_constraints.cautions(compiled, last_points))
    return points, diagnostics
