"""Look for pieces of a manifold that a chain's local steps cannot reach, such as a second well.

This is the check of Gelman and Rubin (1992): chains from scattered starts must agree. The starts
are random points, from near the draws to far away, that Newton's method has put on the manifold.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..inputs.checks import Floats
from ..sampling.markov_chain import Chain
from .user_constraints import Constraints, project

_N_SCATTERED = 96  # points to put on the manifold
_N_CHAINS = 3  # start from those of them that lie farthest from the first chain's draws
_N_DRAWS = 40
_APART = 1.5  # standard deviations between two means, which is seven errors with so many draws


def chains_agree(
    constraints: Constraints, chain_from: Callable[[Floats], Chain], start: Floats
) -> bool:
    """Whether chains from scattered points settle where the one from ``start`` does.

    Raises:
        ValueError: if one settles elsewhere.
    """
    home, _ = chain_from(start).draw(_N_DRAWS)
    for point in _scattered(constraints, home)[:_N_CHAINS]:
        chain = chain_from(point)
        if chain.cautions():
            return False
        away, _ = chain.draw(_N_DRAWS)
        if _differ(home, away):
            raise ValueError(
                "the manifold has pieces between which a chain does not cross, so its draws would "
                f"be from one alone: another holds x = {np.array2string(away[-1], precision=3)}. "
                "To sample one piece, let constraints return NaN outside it"
            )
    return True


def _scattered(constraints: Constraints, draws: Floats) -> list[Floats]:
    """Points of the manifold, with the farthest from the draws first."""
    rng = np.random.default_rng(0)
    centre = draws.mean(axis=0)
    size = np.sqrt(np.mean(draws**2))
    points = []
    for distance in size * np.geomspace(0.1, 300, _N_SCATTERED):
        # A symmetry often puts a second well opposite the first, so half start round the far side.
        guess = rng.choice([-1, 1]) * centre + rng.normal(0, distance, centre.size)
        with np.errstate(all="ignore"), suppress(IndexError):  # it may lie beyond a user's table
            points.append(project(constraints, guess))
    widths = draws.std(axis=0) + 1e-6 * size
    found = [point for point in points if point is not None]
    return sorted(found, key=lambda point: -np.linalg.norm((point - centre) / widths))


def _differ(first: Floats, second: Floats) -> bool:
    """Whether two sets of draws differ in a coordinate, or in their distance from the centre."""
    centre = first.mean(axis=0)
    first, second = (
        np.column_stack([draws, np.linalg.norm(draws - centre, axis=1)])
        for draws in (first, second)
    )
    widths = np.sqrt((first.var(axis=0) + second.var(axis=0)) / 2)
    rounding = 1e-6 * np.abs(first).max()
    gaps = np.abs(first.mean(axis=0) - second.mean(axis=0))
    return bool((gaps > _APART * widths + rounding).any())
