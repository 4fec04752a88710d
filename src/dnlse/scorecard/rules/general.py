"""Rules that serve many claims: for a number, for an inequality, and for a fitted law."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from ...inference.estimates import Estimate, Misfit, p_text
from ..verdicts import DIFFERS, REPRODUCED, TOO_NOISY, UNDECIDED, UNSPECIFIED, Judgement, Rule

# Chance alone puts a number this many standard errors off in 0.3 % of trials. If all of the paper's
# thirty or so claims were right, the chance of at least one wrong "differs" would be about 10 %.
DECISIVE_ERRORS = 3
DECISIVE_P_VALUE = 0.003  # the same level, for a χ² test
ACCEPTABLE_P_VALUE = 0.05  # the usual level, above which a fit raises no doubt

# Agreement within a huge error says nothing, so by default it counts only at this precision.
LARGEST_RELATIVE_ERROR = 0.25


def in_errors(sigmas: float) -> str:
    """A distance in standard errors, in words. Far out, the exact count would mean nothing."""
    if abs(sigmas) > 10:
        return "over 10 standard errors"
    return f"{abs(sigmas):.1f} standard errors"


@dataclass(frozen=True)
class Number(Rule):
    """The paper prints a number."""

    value: float
    rounding: float = 0.0  #: half a unit of the last digit that it prints
    error: float | None = None  #: our largest error at which agreement counts

    @property
    def largest_error(self) -> float:
        if self.error is None:
            return LARGEST_RELATIVE_ERROR * abs(self.value)
        return self.error

    def describe(self) -> str:
        return (
            f"Differs if our value is further from {self.value:g} than {DECISIVE_ERRORS} standard "
            f"errors, plus {self.rounding:g} for the paper's rounding. Otherwise it is reproduced, "
            f"provided that our error is at most {self.largest_error:.2g}."
        )

    def judge(self, ours: Estimate) -> Judgement:
        gap = abs(ours.value - self.value)
        allowed = DECISIVE_ERRORS * ours.error + self.rounding
        if gap > allowed:
            reason = f"The values differ by {gap:.2g}, and errors explain at most {allowed:.2g}."
            return Judgement(DIFFERS, reason)
        if ours.error <= self.largest_error:
            return Judgement(REPRODUCED, f"The values agree within the tolerance of {allowed:.2g}.")
        reason = (
            f"The values are compatible, but our error is {ours.error:.2g}, and a confirmation "
            f"needs {self.largest_error:.2g} or less."
        )
        return Judgement(UNDECIDED, reason, TOO_NOISY)


@dataclass(frozen=True)
class Above(Rule):
    """The claim is true if our number exceeds a level."""

    level: float
    side: ClassVar[str] = "above"

    def describe(self) -> str:
        return (
            f"Reproduced if our value is over {DECISIVE_ERRORS} standard errors {self.side} "
            f"{self.level:g}, and differs if it is as far on the other side."
        )

    def judge(self, ours: Estimate) -> Judgement:
        sigmas = ours.sigmas_from(self.level)
        side = "above" if sigmas > 0 else "below"
        position = f"Our value lies {in_errors(sigmas)} {side} {self.level:g}"
        if abs(sigmas) <= DECISIVE_ERRORS:
            return Judgement(UNDECIDED, f"{position}, which is not significant.", TOO_NOISY)
        if side == self.side:
            return Judgement(REPRODUCED, f"{position}.")
        return Judgement(DIFFERS, f"{position}, whereas it should lie {self.side}.")


class Below(Above):
    """The claim is true if our number stays under a level."""

    side = "below"


@dataclass(frozen=True)
class Law(Rule):
    """The paper gives a formula. The evidence is its misfit in each window that we tried."""

    evidence_types = (Sequence,)

    def describe(self) -> str:
        return (
            rf"Reproduced if the $\chi^2$ test gives $p > {ACCEPTABLE_P_VALUE}$ in every window "
            f"that we tried, and differs if it gives $p < {DECISIVE_P_VALUE}$ in all of them."
        )

    def judge(self, ours: Estimate, misfits: Sequence[Misfit]) -> Judgement:
        worst = min(misfit.p_value for misfit in misfits)
        best = max(misfit.p_value for misfit in misfits)
        test = rf"The $\chi^2$ test gives ${p_text(best)}$"
        if len(misfits) > 1:
            test += f" in the best of {len(misfits)} windows and ${p_text(worst)}$ in the worst"
        if best < DECISIVE_P_VALUE:
            return Judgement(DIFFERS, f"{test}, which rejects the law.")
        if worst > ACCEPTABLE_P_VALUE:
            return Judgement(REPRODUCED, f"{test}, so the law describes the data.")
        if best > ACCEPTABLE_P_VALUE and worst < DECISIVE_P_VALUE:
            return Judgement(UNDECIDED, f"{test}, so the choice of window decides.", UNSPECIFIED)
        return Judgement(
            UNDECIDED, f"{test}, which neither confirms nor rejects the law.", TOO_NOISY
        )
