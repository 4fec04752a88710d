"""Draws from the microcanonical measure of a user's own conserved quantities."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..sampling.kernels.metropolis import chain_for
from ..sampling.markov_chain import Chain, ChainDiagnostics, check_rule
from . import user_constraints
from .pieces import chains_agree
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
    are refused, and so are redundant constraints. If the chain does not move or mixes slowly, it
    is not ``converged``, and a warning names the coordinates that never settle, as angles do when
    nothing bounds them. Choose units in which the manifold is between about 1e-5 and 1e13 across.

    A chain makes local steps, and cannot cross between disconnected pieces, such as the two wells
    of a double well below the barrier. So further chains start from scattered points, up to 300
    times as far out as the draws. If one settles elsewhere, the manifold is refused, and if one
    does not settle, the result is not ``converged``. To sample one piece alone, let ``constraints``
    return NaN outside it.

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

        def chain_from(point: Floats, rule: str = "exact") -> Chain:
            return Chain(
                _run_chain,
                compiled,
                n_constraints=compiled.factors.size,
                start=point,
                first_step=_FIRST_STEP,
                observables=None,
                rule=rule,
                rng=rng,
            )

        chain = chain_from(x, rule)
        cautions = chain.cautions()
        points, diagnostics = chain.draw(size)
        last_points = points[-5:]  # a gradient may be wrong only far from the start
        user_constraints.check_gradients(compiled, last_points)
        user_constraints.check_on_manifold(compiled, last_points)
        if diagnostics.converged and not chains_agree(compiled, chain_from, x):
            diagnostics = replace(diagnostics, converged=False)
            cautions = [
                "a chain from another point of the manifold does not settle, so the draws may be "
                "from one piece of it: if you mean that, let constraints return NaN outside it"
            ]
    checks.warn(*cautions)
    return points, diagnostics
