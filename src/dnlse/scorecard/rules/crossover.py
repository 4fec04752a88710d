"""Rules for the claims that ergodicity is broken for ever.

The evidence of each is the longest run at each of several energies above the paper's e*. A claim
differs only if every energy speaks against it, and is reproduced only if every energy speaks for
it. No finite run excludes a plateau that is low enough, so a verdict against one names its bound.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...inference.estimates import Estimate
from ...studies.onset import ONSET_SLOPE
from ...studies.plateau_bound import PlateauBound
from ...studies.position import CONFIDENCE, PositionTime
from ..verdicts import (
    DIFFERS,
    NEEDS_INFINITE_TIME,
    REPRODUCED,
    TOO_NOISY,
    UNDECIDED,
    Judgement,
    Rule,
)
from .general import DECISIVE_ERRORS

Runs = Mapping[float, PlateauBound]

# D counts as level if its slope is decisively above this. An ergodic ensemble passes for level
# only in a run shorter than its correlation time.
LEVEL_SLOPE = -0.1
# A plateau under this is not the paper's. It is twice what our version of its criterion counts as
# zero, and a sixth or less of what its method finds at these energies.
LOW_PLATEAU = 0.1
# The size of the long runs was fixed beforehand, so that no verdict rests on stopping them early.
MIN_ORBITS = 32
# The paper speaks of typical orbits, so its claim of stable breathers stands or falls with half.
TYPICAL_FRACTION = 0.5

_REGISTERED = "We fixed this rule after the runs to $t = 10^6$, and before seeing the longer ones."
_TOO_FEW_ORBITS = f"A verdict needs {MIN_ORBITS} orbits at each energy."


def _is_level(run: PlateauBound) -> bool:
    return run.slope.sigmas_from(LEVEL_SLOPE) > DECISIVE_ERRORS


def _is_falling(run: PlateauBound) -> bool:
    return run.slope.sigmas_from(ONSET_SLOPE) < -1.645  # at 95 %, on one side


def _remembers(run: PlateauBound) -> bool:
    return run.memory.persistence.sigmas_from(0) > DECISIVE_ERRORS


def _has_forgotten(run: PlateauBound) -> bool:
    return run.bound < LOW_PLATEAU and not _remembers(run)


def _everywhere(holds: Callable[[PlateauBound], bool], runs: Runs) -> bool:
    return all(map(holds, runs.values()))


def _are_complete(runs: Runs) -> bool:
    return all(run.n_orbits >= MIN_ORBITS for run in runs.values())


def _room_left(runs: Runs) -> str:
    bounds = ", ".join(f"{run.bound:.3f} at $e = {e:g}$" for e, run in runs.items())
    return f"The runs bound $D_\\infty$ under {bounds}, and cannot exclude a lower plateau."


@dataclass(frozen=True)
class StopsFalling(Rule):
    """Our number is the final slope of ln D at the highest energy."""

    evidence_types = (Mapping,)

    def describe(self) -> str:
        return (
            f"Differs if at each energy the final slope is below {ONSET_SLOPE:g}, with "
            f"{CONFIDENCE:.0%} confidence. Reproduced if at each it is over {DECISIVE_ERRORS} "
            f"standard errors above {LEVEL_SLOPE:g}. {_TOO_FEW_ORBITS} {_REGISTERED}"
        )

    def judge(self, ours: Estimate, runs: Runs) -> Judgement:
        slopes = ", ".join(f"{run.slope} at $e = {e:g}$" for e, run in runs.items())
        found = f"The final slope of $\\ln D$ is {slopes}."
        if not _are_complete(runs):
            return Judgement(UNDECIDED, f"{found} {_TOO_FEW_ORBITS}", TOO_NOISY)
        if _everywhere(_is_level, runs):
            return Judgement(REPRODUCED, f"{found} $D$ is level for as long as the runs last.")
        if _everywhere(_is_falling, runs):
            return Judgement(DIFFERS, f"{found} {_room_left(runs)}")
        reason = f"{found} So $D$ is seen neither to level off at each energy, nor to keep falling."
        return Judgement(UNDECIDED, reason, NEEDS_INFINITE_TIME)


@dataclass(frozen=True)
class Remembers(Rule):
    """Our number is the correlation of early and late KS rates at the highest energy."""

    evidence_types = (Mapping,)

    def describe(self) -> str:
        return (
            f"Differs if at each energy the {CONFIDENCE:.0%} bound on $D_\\infty$ is under "
            f"{LOW_PLATEAU:g}, and the correlation is not over {DECISIVE_ERRORS} standard errors "
            "above zero. Reproduced if at each it is, and $D$ is level. "
            f"{_TOO_FEW_ORBITS} {_REGISTERED}"
        )

    def judge(self, ours: Estimate, runs: Runs) -> Judgement:
        room = _room_left(runs)
        if not _are_complete(runs):
            return Judgement(UNDECIDED, f"{room} {_TOO_FEW_ORBITS}", TOO_NOISY)
        if _everywhere(_remembers, runs) and _everywhere(_is_level, runs):
            return Judgement(REPRODUCED, "At each energy the correlation lasts, and $D$ is level.")
        if _everywhere(_has_forgotten, runs):
            return Judgement(DIFFERS, f"We see no lasting correlation. {room}")
        correlated = [f"{e:g}" for e, run in runs.items() if _remembers(run)]
        found = "We see no lasting correlation."
        if correlated:
            found = f"Early and late rates are still correlated at $e$ = {', '.join(correlated)}."
        return Judgement(UNDECIDED, f"{found} {room}", NEEDS_INFINITE_TIME)


@dataclass(frozen=True)
class BreathersStay(Rule):
    """Our number is the fraction of pinned orbits, over all the energies."""

    evidence_types = (Mapping,)

    def describe(self) -> str:
        return (
            f"Differs if at each energy the {CONFIDENCE:.0%} bound on the fraction of pinned "
            f"orbits is under a half. Reproduced if at each energy it is over a half, and so is "
            f"their fraction of all the orbits, by {DECISIVE_ERRORS} standard errors. We wrote "
            "this rule after seeing the breather move at $e = 3$. We made the count stricter when "
            "a cut ring passed it, and before seeing the runs in which the KS rate is sampled."
        )

    def judge(self, ours: Estimate, times: Mapping[float, PositionTime]) -> Judgement:
        bounds = ", ".join(f"{x.pinned_bound:.0%} at $e = {e:g}$" for e, x in times.items())
        found = f"The fraction of orbits that are pinned for ever is under {bounds}."
        is_rare = [time.pinned_bound < TYPICAL_FRACTION for time in times.values()]
        if all(is_rare):
            return Judgement(DIFFERS, f"{found} The verdict is for these energies alone.")
        if not any(is_rare) and ours.sigmas_from(TYPICAL_FRACTION) > DECISIVE_ERRORS:
            return Judgement(REPRODUCED, "Most orbits stay pinned for as long as we watch.")
        return Judgement(UNDECIDED, f"{found} Longer runs may lower that.", NEEDS_INFINITE_TIME)
