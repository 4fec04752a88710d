"""The rule for the claim that the method works in other systems."""

from dataclasses import dataclass

from ...inference.estimates import Estimate
from ...studies.detector_control import DetectorControl
from ..verdicts import DIFFERS, TOO_NOISY, UNDECIDED, UNSPECIFIED, Judgement, Rule
from .general import in_errors

# A plateau is a fair test if it is this many times the spread that an ergodic system has left at
# the end of the run. Added to archived trajectories, lower ones are sometimes missed.
_FAIR_HEIGHT = 4
# The known height belongs to the very states that were fitted, so their sampling error, which is
# most of the fit's, cancels in the gap. On archived trajectories the gap stays under one error.
# With 48 of them, the rule catches a height that is wrong by a factor of 2, but not always by 1.5.
_ERRORS_ALLOWED = 2


@dataclass(frozen=True)
class Detector(Rule):
    """Our number is the fitted plateau of a lattice that is known to have one.

    A method that fails on the paper's own model cannot work in general. But one that passes has
    not thereby been shown to work on any other, so this rule never says "reproduced".
    """

    evidence_types = (DetectorControl,)

    def describe(self) -> str:
        return (
            "Differs if the method fails a control: if it detects a plateau where there is none, "
            f"or if a known plateau of over {_FAIR_HEIGHT} times the ergodic spread is missed, or "
            f"is fitted over {_ERRORS_ALLOWED} standard errors off. Otherwise it is undecided, "
            "because a control on the paper's own model cannot confirm a claim about others."
        )

    def judge(self, ours: Estimate, control: DetectorControl) -> Judgement:
        if control.false_alarm:
            return Judgement(DIFFERS, "The method detects a plateau where there is none.")
        if control.known.value < _FAIR_HEIGHT * control.noise:
            reason = (
                f"The known plateau of {control.known} is too low to test the method, since an "
                f"ergodic system still has a spread of {control.noise:.2g} at the end of the run."
            )
            return Judgement(UNDECIDED, reason, TOO_NOISY)
        if not control.detected:
            return Judgement(DIFFERS, f"The method misses a known plateau of {control.known}.")

        sigmas = ours.sigmas_from(control.known.value)
        distance = f"{in_errors(sigmas)} from its known height of {control.known}"
        if abs(sigmas) > _ERRORS_ALLOWED:
            return Judgement(DIFFERS, f"The fitted plateau is {distance}.")
        reason = (
            f"The method passes its control: the fitted plateau is {distance}, with no false "
            "alarm. But the control uses the paper's own model, and the claim is about others."
        )
        return Judgement(UNDECIDED, reason, UNSPECIFIED)
