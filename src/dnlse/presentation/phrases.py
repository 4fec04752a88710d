"""Results put into words, whichever way they came out."""

import math
from collections.abc import Iterable, Mapping
from decimal import ROUND_DOWN, ROUND_UP, Context

from ..experiments.fit import DecayFit
from ..experiments.growth import Growth
from ..experiments.longest import History
from ..experiments.memory import Memory
from ..experiments.statistics import Estimate

_DECISIVE = 6.0  # a difference in χ², or a likelihood ratio of 20


def listing(values: Iterable[float]) -> str:
    """Numbers in a sentence."""
    texts = [f"{value:g}".replace("-", "−") for value in values]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]])) or "none"


def detections(fits: Mapping[float, DecayFit]) -> str:
    """Where a plateau is detected and where it is not, for each length of run."""
    sentences = []
    for length in sorted({fit.times[-1] for fit in fits.values()}):
        found, absent = (
            [e for e, fit in fits.items() if (fit.times[-1], fit.plateau_detected) == (length, yes)]
            for yes in (True, False)
        )
        others = f"$e$ = {listing(absent)}" if len(absent) < 8 else f"the other {len(absent)}"
        parts = [f"a plateau in $D$ at $e$ = {listing(found)}", f"none at {others}"]
        nowhere = f"no plateau in $D$ at {others if len(absent) < 8 else 'any energy'}"
        outcome = ", and ".join(parts[: 1 + bool(absent)]) if found else nowhere
        sentences.append(f"Runs to $t = {length:g}$ show {outcome}.")
    return " ".join(sentences)


def convergence_mark(*converged: bool) -> str:
    """What follows a number if any chain behind it cannot be trusted."""
    return "" if all(converged) else " (not converged)"


def fitted(fit: DecayFit, name: str) -> str:
    """A fitted parameter, marked if its chain cannot be trusted."""
    return f"{fit.estimate(name)}{convergence_mark(fit.converged)}"


def lower_bound(time: Estimate, is_bound: bool) -> str:
    """A measured time. If the run was too short for it, a round number two errors below."""
    least = Context(prec=2, rounding=ROUND_DOWN).create_decimal(max(time.value - 2 * time.error, 0))
    return f"over\N{NO-BREAK SPACE}{float(least):g}" if is_bound else str(time)


def upper_bound(limit: float) -> str:
    """An upper limit, rounded up to two figures."""
    return f"{float(Context(prec=2, rounding=ROUND_UP).create_decimal(str(limit))):g}"


def growth_outcome(growth: Growth, finite_at: float = -math.inf) -> str:
    """Which account of a growing time the data prefer, and where a divergence could lie.

    ``finite_at`` is an energy at which a longer run, which is not in the fit, resolves the time.
    """
    smooth, divergent = growth.smooth_misfit, growth.divergent_misfit
    if max(smooth.p_value, divergent.p_value) < 0.003:
        return "Neither smooth growth nor a divergence fits it, so it locates no critical energy."
    gap, (low, high) = divergent.chi_squared - smooth.chi_squared, growth.e_star_range
    choice = (
        "cannot tell smooth growth from a divergence"
        if abs(gap) < _DECISIVE
        else f"prefer {'smooth growth' if gap > 0 else 'a divergence'}"
    )
    place = f"above $e$ = {low:.3g}" if math.isinf(high) else f"at $e$ from {low:.3g} to {high:.3g}"
    outcome = f"The data {choice}. A divergence of the fitted form would lie {place}, at 95 %."
    if finite_at > high:
        outcome += (
            f" But the longest run measures a finite time beyond that range, at $e = {finite_at:g}$"
            ". So we read this as a steep rise, and not as a divergence."
        )
    return outcome


def answer(history: History, memories: Mapping[float, Memory]) -> str:
    """What the longest run above the paper's e* shows, and which energies it leaves open."""
    lengths, memory = sorted(history.memories), history.final
    place = f"At $e = {history.e:g}$, above the paper's $e^*$,"
    if history.forgets:
        outcome = (
            f"**{place} we find a slow crossover and no lasting memory.** In a run to "
            f"$t = {lengths[-1]:.0f}$ the correlation time is {memory.correlation_time}, for rates "
            f"averaged over {memory.window:g} time units."
        )
    elif history.fades:
        outcome = (
            f"**{place} what looks like a plateau is decaying, as in a slow crossover.** Of the "
            f"apparent $D_\\infty^2$ at $t = {lengths[0]:.0f}$, a share of "
            f"{history.survival.share} is left at $t = {lengths[-1]:.0f}$. The run is too short "
            "to show that all of it goes."
        )
    else:
        outcome = (
            f"**{place} a run to $t = {lengths[-1]:.0f}$ cannot tell a transition from a slow "
            "crossover.**"
        )
    beyond = [e for e, other in memories.items() if e > history.e and not other.resolved]
    return (
        f"{outcome} Early and late KS rates have a correlation of {memory.persistence}, and any "
        f"plateau there has $D_\\infty$ below {upper_bound(memory.plateau_bound)}, at 95 %."
    ) + bool(beyond) * (
        f" At $e$ = {listing(beyond)} the memory outlasts our runs, so we cannot exclude a "
        "transition at a higher energy."
    )
