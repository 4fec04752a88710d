"""Rules for the claims about the fitted plateau and the fitted decay time."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ...inference.estimates import Estimate
from ...studies.fitted_plateau import NEAR_ZERO, NEGLIGIBLE_MASS, Plateaus
from ...studies.jump import Jump
from ..verdicts import DIFFERS, REPRODUCED, TOO_NOISY, UNDECIDED, UNSPECIFIED, Judgement, Rule
from .general import DECISIVE_ERRORS, Number, in_errors

SMALL_JUMP = 0.1  # of the largest spread: below this, a plot of D∞ would look continuous
STEADY_FACTOR = 2  # the paper gives its time as an order of magnitude, so a smaller change is none


@dataclass(frozen=True)
class PlateauAppears(Rule):
    """The plateau is said to appear between two energies.

    The paper's own criterion decides, on the evidence of the fits at all energies. That criterion
    depends on a prior, so our number, the onset, must not contradict it.
    """

    low: float
    high: float
    margin: float  #: how far outside that range we still speak of the same energy

    evidence_types = (Plateaus,)

    @property
    def value(self) -> float:
        """The paper's value, for ``results.json``."""
        return (self.low + self.high) / 2

    def describe(self) -> str:
        return (
            "We apply the paper's criterion, and count a plateau where the posterior gives "
            rf"$D_\infty < {NEAR_ZERO}$ a probability under {NEGLIGIBLE_MASS:.0%}. Reproduced if "
            f"plateaus begin within {self.margin:g} of the paper's range, and differs if they "
            "begin outside that margin. It is undecided if the onset says the opposite."
        )

    def evidence_of_other_chains(self, *evidence: Any) -> list[tuple[Any, ...]]:
        """A mass near the limit has an error of a fifth, and is proportional to `near_zero`."""
        (plateaus,) = evidence
        return [(replace(plateaus, near_zero=factor * plateaus.near_zero),) for factor in (0.5, 2)]

    def _distance(self, energy: float) -> float:
        """How far an energy lies outside the paper's range and its margin; negative inside."""
        half_width = (self.high - self.low) / 2 + self.margin
        return round(abs(energy - self.value) - half_width, 9)  # an edge is exactly an edge

    def judge(self, onset: Estimate, plateaus: Plateaus) -> Judgement:
        below, above = plateaus.appears_between
        found = (
            f"In runs cut at $t = {plateaus.t_max:g}$, the paper's criterion first finds a plateau "
            f"between $e = {below:g}$ and ${above:g}$"
        )
        nearest_to_paper = min(max(self.value, below), above)
        inside = self._distance(below) <= 0 and self._distance(above) <= 0
        outside = self._distance(nearest_to_paper) >= 0
        onset_inside = self._distance(onset.value) <= 0
        onset_outside = self._distance(onset.value) > DECISIVE_ERRORS * onset.error

        if inside and not onset_outside:
            return Judgement(REPRODUCED, f"{found}, within {self.margin:g} of the paper's range.")
        if outside and not onset_inside:
            return Judgement(DIFFERS, f"{found}, over {self.margin:g} from the paper's range.")
        if inside or outside:
            return Judgement(UNDECIDED, f"{found}, but the onset lies elsewhere.", TOO_NOISY)
        return Judgement(UNDECIDED, f"{found}, too wide an interval to decide.", TOO_NOISY)


@dataclass(frozen=True)
class NoJump(Rule):
    """The plateau is said to rise continuously. Our number is the step of the final D²."""

    evidence_types = (Jump,)

    def describe(self) -> str:
        return (
            f"Differs if the final $D^2$ steps up by over {DECISIVE_ERRORS} standard errors where "
            "the plateau is said to appear, also when only the nearest energies are fitted. "
            f"Reproduced if the data exclude a jump of {SMALL_JUMP:.0%} of the largest spread."
        )

    def judge(self, step: Estimate, jump: Jump) -> Judgement:
        sigmas = step.sigmas_from(0)
        if sigmas > DECISIVE_ERRORS:
            if jump.narrow_step.sigmas_from(0) <= DECISIVE_ERRORS:
                reason = (
                    f"The step shrinks to {jump.narrow_step} when only the nearest energies are "
                    "fitted, so it may be a smooth bend."
                )
                return Judgement(UNDECIDED, reason, TOO_NOISY)
            height = math.sqrt(step.value)
            return Judgement(DIFFERS, f"We find a jump of {height:.2g}, at {in_errors(sigmas)}.")
        small = SMALL_JUMP * jump.largest_spread
        found = f"We find no significant jump, and can exclude one larger than {jump.bound:.2g}"
        if jump.bound <= small:
            return Judgement(REPRODUCED, f"{found}.")
        reason = f"{found}. Calling the rise continuous would need a bound of {small:.2g}."
        return Judgement(UNDECIDED, reason, TOO_NOISY)


@dataclass(frozen=True)
class DecayTime(Rule):
    """The paper prints a fitted decay time, but not the length of the runs that it fitted.

    The evidence is our fitted time when the same runs are cut shorter.
    """

    value: float
    rounding: float

    evidence_types = (Estimate,)

    def describe(self) -> str:
        return (
            f"Undecided if the fitted time falls by over a factor of {STEADY_FACTOR} when "
            "the runs are cut shorter, since the paper does not state its own length. If it does "
            f"not, it is judged as a number. {Number(self.value, self.rounding).describe()}"
        )

    def judge(self, ours: Estimate, in_shorter_runs: Estimate) -> Judgement:
        if ours.value > STEADY_FACTOR * in_shorter_runs.value:
            reason = (
                f"The same runs give {in_shorter_runs} when cut shorter, so the fitted time grows "
                "with the length of the run, which the paper does not state."
            )
            return Judgement(UNDECIDED, reason, UNSPECIFIED)
        return Number(self.value, self.rounding).judge(ours)
