"""Rules for the statements that are ours, and not the paper's."""

from dataclasses import dataclass

from ...inference.estimates import Estimate
from ...studies.onset import ONSET_SLOPE, Onset
from .. import verdicts
from ..verdicts import FindingRule, Judgement
from .general import DECISIVE_ERRORS, Above, Below, in_errors

# We are stricter with our own predictions than with the paper's claims.
PREDICTION_ERRORS = 2


@dataclass(frozen=True)
class Measurement(FindingRule):
    """We report a number, and test nothing with it."""

    def describe(self) -> str:
        return "This is a measurement, and it is reported whatever its value."

    def judge(self, ours: Estimate) -> Judgement:
        return Judgement(verdicts.FOUND, "This is a measurement rather than a test.")


@dataclass(frozen=True)
class Effect(FindingRule):
    """We state that a number lies to one side of a level."""

    side: str  #: "above" or "below"
    level: float = 0.0

    def __post_init__(self) -> None:
        if self.side not in ("above", "below"):
            raise ValueError(f"side must be 'above' or 'below', not {self.side!r}")

    def describe(self) -> str:
        return (
            f"Found if our value is over {DECISIVE_ERRORS} standard errors {self.side} "
            f"{self.level:g}, and undecided otherwise."
        )

    def judge(self, ours: Estimate) -> Judgement:
        inequality = Above(self.level) if self.side == "above" else Below(self.level)
        tested = inequality.judge(ours)
        if tested.verdict == verdicts.REPRODUCED:
            return Judgement(verdicts.FOUND, tested.reason)
        return Judgement(verdicts.UNDECIDED, tested.reason, verdicts.TOO_NOISY)


@dataclass(frozen=True)
class Prediction(FindingRule):
    """Our number is a prediction. The evidence is the measurement, or None if there is none yet."""

    evidence_types = (Estimate | None,)

    def describe(self) -> str:
        return (
            f"Holds if the measurement is within {PREDICTION_ERRORS} standard errors of the "
            "prediction, counting the errors of both, and misses otherwise."
        )

    def judge(self, ours: Estimate, measured: Estimate | None) -> Judgement:
        if measured is None:
            return Judgement(verdicts.AWAITS_TEST, f"We predict {ours}; no run has tested it yet.")
        sigmas = ours.sigmas_from(measured)
        verdict = verdicts.MISSES if abs(sigmas) > PREDICTION_ERRORS else verdicts.HOLDS
        reason = f"We predicted {ours} and measured {measured}, a gap of {in_errors(sigmas)}."
        return Judgement(verdict, reason)


@dataclass(frozen=True)
class PredictedOnset(FindingRule):
    """Our number is a predicted onset, which the energies of its test may fail to bracket."""

    evidence_types = (Onset,)

    def describe(self) -> str:
        return (
            f"{Prediction().describe()} An onset outside the tested energies counts as lying "
            "as near to the prediction as it can."
        )

    def judge(self, ours: Estimate, onset: Onset) -> Judgement:
        if onset.bracketed:
            return Prediction().judge(ours, onset.energy)
        lowest, highest = min(onset.slopes), max(onset.slopes)
        if onset.slopes[lowest].value >= ONSET_SLOPE:
            place = f"below {lowest:g}"
            nearest = min(ours.value, lowest)
        else:
            place = f"above {highest:g}"
            nearest = max(ours.value, highest)
        verdict = Prediction().judge(ours, Estimate(nearest, 0.0)).verdict
        return Judgement(verdict, f"We predicted {ours}, and found the onset {place}.")
