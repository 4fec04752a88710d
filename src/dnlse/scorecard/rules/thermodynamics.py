"""Rules for the claims about the equilibrium of the lattice."""

from dataclasses import dataclass

from ...inference.estimates import Estimate
from ..verdicts import DIFFERS, REPRODUCED, UNDECIDED, UNSPECIFIED, Judgement, Rule
from .general import DECISIVE_ERRORS, Number, in_errors

# The power of N in Y falls from 1 to 0. By the usual convention for the width of a step, the fall
# begins at 90 % of its height.
EXTENSIVE_POWER = 0.9


@dataclass(frozen=True)
class NeverRises(Rule):
    """A curve is said to fall. Our number is its most significant rise."""

    def describe(self) -> str:
        return f"Differs if a step rises by over {DECISIVE_ERRORS} standard errors."

    def judge(self, ours: Estimate) -> Judgement:
        sigmas = ours.sigmas_from(0)
        if sigmas > DECISIVE_ERRORS:
            return Judgement(DIFFERS, f"At one point the curve rises by {in_errors(sigmas)}.")
        return Judgement(REPRODUCED, "The curve never rises significantly.")


@dataclass(frozen=True)
class Threshold(Rule):
    """The paper prints the position of a step that is gradual on a finite ring.

    Our number puts the threshold halfway down the step, but the paper does not say which point it
    means. So the evidence is the power of N in Y at the paper's own threshold. That can show that
    the threshold is too low, but not that it is too high, since the power nears zero only slowly.
    """

    value: float
    rounding: float  #: half a unit of the last digit that it prints

    evidence_types = (Estimate,)

    def describe(self) -> str:
        return (
            f"Reproduced if our number agrees with {self.value:g} within {DECISIVE_ERRORS} "
            "standard errors. Differs if no definition could give that value, because at the "
            f"paper's threshold the power of $N$ in $Y$ is still above {EXTENSIVE_POWER}, by "
            f"{DECISIVE_ERRORS} standard errors."
        )

    def judge(self, ours: Estimate, power: Estimate) -> Judgement:
        halfway = Number(self.value, self.rounding).judge(ours)
        if halfway.verdict != DIFFERS:
            return halfway
        found = f"At the paper's threshold, $Y$ grows with $N$ with the exponent {power}"
        if power.sigmas_from(EXTENSIVE_POWER) > DECISIVE_ERRORS:
            return Judgement(DIFFERS, f"{found}, so localisation has not yet begun.")
        reason = (
            f"{found}. We place the threshold where that exponent is ½, but the paper gives no "
            "definition, and a different one could yield its value."
        )
        return Judgement(UNDECIDED, reason, UNSPECIFIED)
