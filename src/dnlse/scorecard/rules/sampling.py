"""Rules for the claims about the sampler."""

from collections.abc import Sequence
from dataclasses import dataclass

from ... import paper
from ...inference.estimates import Estimate
from ..verdicts import DIFFERS, REPRODUCED, UNDECIDED, UNSPECIFIED, Judgement, Rule
from .general import DECISIVE_ERRORS


def _near_printed_range(asymmetry: Estimate) -> bool:
    too_low = asymmetry.sigmas_from(paper.HASTINGS_LOW) <= -DECISIVE_ERRORS
    too_high = asymmetry.sigmas_from(paper.HASTINGS_HIGH) >= DECISIVE_ERRORS
    return not (too_low or too_high)


@dataclass(frozen=True)
class Asymmetry(Rule):
    """Our number is the exact asymmetry. The evidence is the counted one, for several radii."""

    evidence_types = (Sequence,)

    def describe(self) -> str:
        return (
            "Reproduced if the exact asymmetry is in the paper's range. Differs if no radius of "
            f"the ball brings the counted one within {DECISIVE_ERRORS} standard errors of it."
        )

    def judge(self, ours: Estimate, counted: Sequence[Estimate]) -> Judgement:
        if paper.HASTINGS_LOW <= ours.value <= paper.HASTINGS_HIGH:
            return Judgement(REPRODUCED, "The exact asymmetry lies in the paper's range.")
        if any(_near_printed_range(asymmetry) for asymmetry in (ours, *counted)):
            reason = (
                "The exact asymmetry lies outside the paper's range, but an estimate by counting "
                "can be noisy enough to fall inside it, depending on how the count is made."
            )
            return Judgement(UNDECIDED, reason, UNSPECIFIED)
        return Judgement(DIFFERS, "Exact or counted, the asymmetry is outside the paper's range.")
