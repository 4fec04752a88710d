"""Rules for the decay of the spread, and for the paper's scaling law and its constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ... import paper
from ...inference.estimates import Estimate
from ...studies.decay import Decay
from ..verdicts import DIFFERS, REPRODUCED, UNDECIDED, Judgement, Rule
from .general import DECISIVE_ERRORS, Number, in_errors

AGREEING_FRACTION = 0.75  # of the windows: a clear majority, so that one lucky window is not enough
MISSED_ERRORS = 4  # more than the usual three, because many points are tested
LARGEST_LOG_ERROR = 0.25  # of a point that counts as agreeing
LARGEST_EXPONENT_ERROR = 0.05  # at which γ counts as zero: a tenth of the way from −½

# The paper's own exponent at the end of its window. No decay that it claims there is slower.
SLOWEST_CLAIMED_DECAY = paper.CONSTANTS["C"] * paper.E_ALGEBRAIC - paper.CONSTANTS["B"]


@dataclass(frozen=True)
class KeepsFalling(Rule):
    """D falls toward zero at every energy of a `Decay`.

    A negative slope alone is weak evidence, since D also falls on its way to a plateau. But a
    plateau makes a trajectory's early and late KS rates correlated, so we look for that too.
    """

    evidence_types = (Decay,)

    def describe(self) -> str:
        return (
            f"Reproduced if every slope is over {DECISIVE_ERRORS} standard errors below zero, and "
            "at no energy are early and late KS rates correlated by as many, as they would be on a "
            f"plateau. Differs if a slope is as far above ${SLOWEST_CLAIMED_DECAY:.2f}$, the "
            "slowest decay that the paper's law has in this range."
        )

    def judge(self, ours: Estimate, decay: Decay) -> Judgement:
        for e, slope in decay.slopes.items():
            if slope.sigmas_from(SLOWEST_CLAIMED_DECAY) > DECISIVE_ERRORS:
                reason = (
                    f"At $e = {e:g}$ the slope is {slope}, flatter than the paper's law allows."
                )
                return Judgement(DIFFERS, reason)
        if ours.sigmas_from(0) >= -DECISIVE_ERRORS:
            return Judgement(UNDECIDED, f"One slope, {ours}, is not clearly below zero.")
        if len(decay.persistence) < len(decay.slopes):
            return Judgement(UNDECIDED, "The ensembles are too small to look for a plateau.")
        for e, correlation in decay.persistence.items():
            if correlation.sigmas_from(0) > DECISIVE_ERRORS:
                return Judgement(
                    UNDECIDED,
                    f"$D$ still falls, but at $e = {e:g}$ early and late KS rates have a "
                    f"correlation of {correlation}. That may be a slow decay, or a plateau.",
                )
        return Judgement(
            REPRODUCED,
            f"Even the least certain slope is {in_errors(ours.sigmas_from(0))} below zero, and at "
            "no energy is a trajectory's late KS rate clearly correlated with its early one.",
        )


@dataclass(frozen=True)
class VanishingExponent(Rule):
    """The fitted line γ = C·e − B reaches zero at the paper's e*.

    The evidence is γ at that energy, from each fit inside the paper's window. We do not judge B/C
    itself: where C is compatible with zero, the ratio is so uncertain that it excludes nothing,
    though the line plainly misses zero. This is Fieller's test of a ratio.
    """

    evidence_types = (Sequence,)

    def describe(self) -> str:
        return (
            r"Each fit inside the paper's window is extended to its $e^*$. Differs if $\gamma$ "
            f"there is over {DECISIVE_ERRORS} standard errors from zero in all of them. Reproduced "
            f"if three quarters reach zero, with an error of at most {LARGEST_EXPONENT_ERROR}."
        )

    def judge(self, ours: Estimate, exponents: Sequence[Estimate]) -> Judgement:
        zero = Number(0.0, error=LARGEST_EXPONENT_ERROR)
        verdicts = [zero.judge(exponent).verdict for exponent in exponents]
        values = [exponent.value for exponent in exponents]
        outcome = (
            rf"At the paper's $e^*$, our {len(values)} fitted lines have $\gamma$ between "
            f"${min(values):.2f}$ and ${max(values):.2f}$."
        )
        if set(verdicts) == {DIFFERS}:
            nearest = min(abs(exponent.sigmas_from(0)) for exponent in exponents)
            return Judgement(DIFFERS, f"{outcome} The nearest is {in_errors(nearest)} from zero.")
        if verdicts.count(REPRODUCED) >= AGREEING_FRACTION * len(verdicts):
            return Judgement(REPRODUCED, f"{outcome} Most of them agree with zero.")
        return Judgement(
            UNDECIDED,
            f"{outcome} Of them, {verdicts.count(DIFFERS)} exclude zero, and "
            f"{verdicts.count(REPRODUCED)} confirm it.",
        )


@dataclass(frozen=True)
class Constant(Rule):
    """A printed constant, where the paper can be interpreted in several ways.

    The evidence holds, for each interpretation, our value in each fitting window.
    """

    value: float
    rounding: float

    evidence_types = (Mapping,)

    def describe(self) -> str:
        return (
            "Each interpretation of the paper is judged as a number, in each window. Differs if "
            "every one differs. Reproduced if three quarters of the windows agree under one "
            "interpretation."
        )

    def judge(self, ours: Estimate, grid: Mapping[object, Sequence[Estimate]]) -> Judgement:
        number = Number(self.value, self.rounding)
        groups = [[number.judge(fit).verdict for fit in fits] for fits in grid.values()]
        verdicts = [verdict for group in groups for verdict in group]
        if set(verdicts) == {DIFFERS}:
            return Judgement(DIFFERS, f"All {len(verdicts)} of our fits exclude the value.")
        agreeing = [group.count(REPRODUCED) / len(group) for group in groups if group]
        if any(fraction >= AGREEING_FRACTION for fraction in agreeing):
            return Judgement(REPRODUCED, "Under one interpretation, most windows give the value.")
        return Judgement(
            UNDECIDED,
            f"Of our {len(verdicts)} fits, {verdicts.count(DIFFERS)} exclude the value, and "
            f"{verdicts.count(REPRODUCED)} confirm it.",
        )


@dataclass(frozen=True)
class Curve(Rule):
    """A printed law with no free constant.

    The evidence is ln(law / D) at each point under each interpretation, the literal one first, and
    how much of that the rounding of the constants can explain.
    """

    evidence_types = (Sequence, float)

    def describe(self) -> str:
        return (
            f"A point is missed if the law is over {MISSED_ERRORS} standard errors further from it "
            "than rounding allows. Differs if every interpretation misses a point. Reproduced if "
            f"the literal one misses none, with relative errors under {LARGEST_LOG_ERROR}."
        )

    def judge(
        self, ours: Estimate, gaps: Sequence[Sequence[Estimate]], rounding: float
    ) -> Judgement:
        def count_misses(points: Sequence[Estimate]) -> int:
            return sum(abs(gap.value) > MISSED_ERRORS * gap.error + rounding for gap in points)

        misses = [count_misses(points) for points in gaps]
        literal = gaps[0]
        outcome = f"As printed, the law misses {misses[0]} of {len(literal)} points."
        if min(misses) > 0:
            return Judgement(DIFFERS, f"{outcome} No other interpretation meets them all.")
        if misses[0] == 0 and max(gap.error for gap in literal) < LARGEST_LOG_ERROR:
            return Judgement(REPRODUCED, outcome)
        return Judgement(UNDECIDED, f"{outcome} Our data neither confirm nor exclude it.")
