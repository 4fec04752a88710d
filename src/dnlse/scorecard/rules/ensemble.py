"""Rules for the decay of the spread, and for the paper's scaling law and its constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ... import paper
from ...inference.estimates import Estimate
from ...studies.decay import Decay
from ..verdicts import (
    DIFFERS,
    NEEDS_INFINITE_TIME,
    REPRODUCED,
    TOO_NOISY,
    UNDECIDED,
    UNSPECIFIED,
    Judgement,
    Rule,
)
from .general import DECISIVE_ERRORS, Number, in_errors

AGREEING_FRACTION = 0.75  # of the windows: a clear majority, so that one lucky window is not enough
MISSED_ERRORS = 4  # more than the usual three, because many points are tested
LARGEST_LOG_ERROR = 0.25  # of a point that counts as agreeing
LARGEST_EXPONENT_ERROR = 0.05  # at which γ counts as zero: a tenth of the way from −½

# The paper's own exponent at the end of its window. No decay that it claims there is slower.
SLOWEST_CLAIMED_DECAY = paper.CONSTANTS["C"] * paper.E_ALGEBRAIC - paper.CONSTANTS["B"]


def _split_decision(verdicts: Sequence[str], what: str) -> Judgement:
    """For fits that settle nothing, each of which is one reading of the paper."""
    against, in_favour = verdicts.count(DIFFERS), verdicts.count(REPRODUCED)
    reason = (
        f"Of {len(verdicts)} ways to make the fit, {against} exclude {what}, and {in_favour} "
        "agree with it."
    )
    return Judgement(UNDECIDED, reason, UNSPECIFIED if against and in_favour else TOO_NOISY)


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
                reason = f"At $e = {e:g}$ the slope is {slope}, flatter than the paper allows."
                return Judgement(DIFFERS, reason)
        if ours.sigmas_from(0) >= -DECISIVE_ERRORS:
            return Judgement(UNDECIDED, f"One slope, {ours}, is not clearly negative.", TOO_NOISY)
        if len(decay.persistence) < len(decay.slopes):
            return Judgement(UNDECIDED, "There are too few data to look for a plateau.", TOO_NOISY)
        for e, correlation in decay.persistence.items():
            if correlation.sigmas_from(0) > DECISIVE_ERRORS:
                reason = (
                    f"$D$ is still falling, but at $e = {e:g}$ early and late KS rates have a "
                    f"correlation of {correlation}, which may mean a slow decay or a plateau."
                )
                return Judgement(UNDECIDED, reason, NEEDS_INFINITE_TIME)
        reason = (
            f"Every slope is negative, the least certain by {in_errors(ours.sigmas_from(0))}, and "
            "early and late KS rates are not significantly correlated at any energy."
        )
        return Judgement(REPRODUCED, reason)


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
        found = (
            rf"Extrapolated to the paper's $e^*$, our {len(values)} fits give $\gamma$ between "
            f"${min(values):.2f}$ and ${max(values):.2f}$"
        )
        if set(verdicts) == {DIFFERS}:
            nearest = min(abs(exponent.sigmas_from(0)) for exponent in exponents)
            return Judgement(DIFFERS, f"{found}. The closest misses zero by {in_errors(nearest)}.")
        if verdicts.count(REPRODUCED) >= AGREEING_FRACTION * len(verdicts):
            return Judgement(REPRODUCED, f"{found}, and most are compatible with zero.")
        return _split_decision(verdicts, r"$\gamma = 0$ at the paper's $e^*$")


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
            return Judgement(DIFFERS, f"All {len(verdicts)} of our fits exclude the printed value.")
        agreeing = [group.count(REPRODUCED) / len(group) for group in groups if group]
        if any(fraction >= AGREEING_FRACTION for fraction in agreeing):
            return Judgement(REPRODUCED, "On one reading of the paper, most of our fits agree.")
        return _split_decision(verdicts, "the printed value")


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
        found = f"As printed, the law misses {misses[0]} of our {len(literal)} points"
        if min(misses) > 0:
            return Judgement(DIFFERS, f"{found}, and no other reading of it fits them all.")
        if misses[0] > 0:
            return Judgement(UNDECIDED, f"{found}, but another reading fits them all.", UNSPECIFIED)
        if max(gap.error for gap in literal) < LARGEST_LOG_ERROR:
            return Judgement(REPRODUCED, f"The printed law fits all {len(literal)} of our points.")
        return Judgement(UNDECIDED, "The law fits, but our errors are too large.", TOO_NOISY)
