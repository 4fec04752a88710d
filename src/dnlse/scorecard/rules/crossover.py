"""Rules for the claims that ergodicity is broken for ever.

A run of any length leaves room for a plateau that is small enough. So the claim that there is some
plateau can be reproduced, but it never differs: the most that we can report is a bound.
"""

from dataclasses import dataclass

from ...inference.estimates import Estimate
from ...studies.plateau_bound import PlateauBound
from ..verdicts import NEEDS_INFINITE_TIME, REPRODUCED, UNDECIDED, Judgement, Rule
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
