"""Rules that serve many claims: for a number, for an inequality, and for a fitted law."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...inference.estimates import Estimate, Misfit
from ..verdicts import DIFFERS, REPRODUCED, UNDECIDED, Judgement, Rule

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


def p_text(p_value: float) -> str:
    """A p-value, as mathematics."""
    if p_value < 1e-4:
        return "$p < 0.0001$"
    if p_value > 0.99:
        return "$p > 0.99$"
    return f"$p = {p_value:.2g}$"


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
            f"Differs if our number is further from {self.value:g} than {DECISIVE_ERRORS} standard "
            f"errors, plus {self.rounding:g} for the paper's rounding. Otherwise it is reproduced, "
            f"provided that our error is at most {self.largest_error:.2g}."
        )

    def judge(self, ours: Estimate) -> Judgement:
        gap = abs(ours.value - self.value)
        allowed = DECISIVE_ERRORS * ours.error + self.rounding
        allowance = f"the {allowed:.2g} that our error and the paper's rounding allow"
        if gap > allowed:
            return Judgement(DIFFERS, f"The gap of {gap:.2g} is more than {allowance}.")
        if ours.error <= self.largest_error:
            return Judgement(REPRODUCED, f"The two agree within {allowance}.")
        return Judgement(
            UNDECIDED,
            f"The two are compatible, but our error of {ours.error:.2g} is too large to confirm "
            f"the value. That would take an error of {self.largest_error:.2g} or less.",
        )


def _judge_inequality(ours: Estimate, level: float, claimed_side: str) -> Judgement:
    sigmas = ours.sigmas_from(level)
    side = "above" if sigmas > 0 else "below"
    position = f"Our number is {in_errors(sigmas)} {side} {level:g}"
    if abs(sigmas) <= DECISIVE_ERRORS:
        return Judgement(UNDECIDED, f"{position}, and a verdict takes {DECISIVE_ERRORS}.")
    if side == claimed_side:
        return Judgement(REPRODUCED, f"{position}, as the claim requires.")
    return Judgement(DIFFERS, f"{position}, where the claim puts it {claimed_side}.")


@dataclass(frozen=True)
class Above(Rule):
    """The claim is true if our number exceeds a level."""

    level: float

    def describe(self) -> str:
        return (
            f"Reproduced if our number is over {DECISIVE_ERRORS} standard errors above "
            f"{self.level:g}, and differs if it is as far below."
        )

    def judge(self, ours: Estimate) -> Judgement:
        return _judge_inequality(ours, self.level, "above")


@dataclass(frozen=True)
class Below(Rule):
    """The claim is true if our number stays under a level."""

    level: float

    def describe(self) -> str:
        return (
            f"Reproduced if our number is over {DECISIVE_ERRORS} standard errors below "
            f"{self.level:g}, and differs if it is as far above."
        )

    def judge(self, ours: Estimate) -> Judgement:
        return _judge_inequality(ours, self.level, "below")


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
        if len(misfits) == 1:
            test = rf"The $\chi^2$ test gives {p_text(best)}."
        else:
            test = (
                rf"In {len(misfits)} windows, the $\chi^2$ test gives {p_text(best)} at best, "
                f"and {p_text(worst)} at worst."
            )
        if best < DECISIVE_P_VALUE:
            return Judgement(DIFFERS, f"{test} A $p$ under {DECISIVE_P_VALUE} rejects the law.")
        if worst > ACCEPTABLE_P_VALUE:
            return Judgement(REPRODUCED, f"{test} With $p > {ACCEPTABLE_P_VALUE}$ the law fits.")
        return Judgement(
            UNDECIDED,
            f"{test} To confirm the law takes $p > {ACCEPTABLE_P_VALUE}$ throughout, and to reject "
            f"it takes $p < {DECISIVE_P_VALUE}$.",
        )
