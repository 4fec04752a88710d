"""Rules for the claims that ergodicity is broken for ever.

A run of any length leaves room for a plateau that is small enough. So the claim that there is some
plateau can be reproduced, but it never differs: the most that we can report is a bound. The claim
that breathers are stable can differ, since a breather that is seen to move settles its own case.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from ...inference.estimates import Estimate
from ...studies.plateau_bound import PlateauBound
from ...studies.position import CONFIDENCE, PositionTime
from ..verdicts import DIFFERS, NEEDS_INFINITE_TIME, REPRODUCED, UNDECIDED, Judgement, Rule
from .general import DECISIVE_ERRORS

# D counts as level if its slope is decisively above this. An ergodic ensemble passes for level
# only in a run shorter than its correlation time.
LEVEL_SLOPE = -0.1


def _is_level(run: PlateauBound) -> bool:
    return run.slope.sigmas_from(LEVEL_SLOPE) > DECISIVE_ERRORS


def _remembers(run: PlateauBound) -> bool:
    return run.memory.persistence.sigmas_from(0) > DECISIVE_ERRORS


def _room_left(run: PlateauBound) -> str:
    return f"The run bounds $D_\\infty$ under {run.bound:.2f}, and cannot exclude a lower plateau."


@dataclass(frozen=True)
class StopsFalling(Rule):
    """Our number is the final slope of ln D in the longest run."""

    evidence_types = (PlateauBound,)

    def describe(self) -> str:
        return (
            f"Reproduced if the slope is over {DECISIVE_ERRORS} standard errors above "
            f"{LEVEL_SLOPE:g}. It is undecided otherwise, since $D$ may fall toward a plateau that "
            "is too low to be seen."
        )

    def judge(self, ours: Estimate, run: PlateauBound) -> Judgement:
        if _is_level(run):
            return Judgement(REPRODUCED, "$D$ is level for as long as the run lasts.")
        reason = f"$D$ is not seen to level off. {_room_left(run)}"
        return Judgement(UNDECIDED, reason, NEEDS_INFINITE_TIME)


@dataclass(frozen=True)
class Remembers(Rule):
    """Our number is the correlation of early and late KS rates in the longest run."""

    evidence_types = (PlateauBound,)

    def describe(self) -> str:
        return (
            f"Reproduced if the correlation is over {DECISIVE_ERRORS} standard errors above zero "
            "and $D$ is level. It is undecided otherwise, since a weak memory could hide in the "
            "noise."
        )

    def judge(self, ours: Estimate, run: PlateauBound) -> Judgement:
        if not _remembers(run):
            reason = f"We see no lasting correlation. {_room_left(run)}"
            return Judgement(UNDECIDED, reason, NEEDS_INFINITE_TIME)
        if _is_level(run):
            return Judgement(REPRODUCED, "The correlation lasts, and $D$ is level.")
        reason = "The rates are correlated, but $D$ is not level yet."
        return Judgement(UNDECIDED, reason, NEEDS_INFINITE_TIME)


@dataclass(frozen=True)
class BreathersStay(Rule):
    """Our number is the fraction of pinned orbits. The evidence is the longest run at each energy.

    The paper speaks of typical orbits, so the claim stands or falls with half of them.
    """

    evidence_types = (Mapping,)

    def describe(self) -> str:
        return (
            f"Differs if at each energy the {CONFIDENCE:.0%} bound on the fraction of orbits that "
            "keep their breather is under a half. Reproduced if over half of all the orbits keep "
            f"it, by {DECISIVE_ERRORS} standard errors. We wrote this rule after seeing the "
            "breather move at $e = 3$, and before the longer runs at higher energies had ended."
        )

    def judge(self, ours: Estimate, by_energy: Mapping[float, PositionTime]) -> Judgement:
        bounds = ", ".join(f"{x.pinned_bound:.0%} at $e = {e:g}$" for e, x in by_energy.items())
        found = f"The fraction of orbits that keep their breather for ever is under {bounds}."
        if max(time.pinned_bound for time in by_energy.values()) < 0.5:
            return Judgement(DIFFERS, f"{found} The verdict is for these energies alone.")
        if ours.sigmas_from(0.5) > DECISIVE_ERRORS:
            return Judgement(REPRODUCED, "Most breathers stay in place for as long as we watch.")
        return Judgement(UNDECIDED, f"{found} Longer runs may lower that.", NEEDS_INFINITE_TIME)
