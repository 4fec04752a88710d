"""The verdicts that a row of the scorecard can have, and what every rule looks like."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from types import UnionType
from typing import Any, ClassVar

# On a claim of the paper.
REPRODUCED = "reproduced"
DIFFERS = "differs"

# On a finding or a prediction of ours.
FOUND = "found"
HOLDS = "holds"
MISSES = "misses"
AWAITS_TEST = "awaits its test"

# On either.
UNDECIDED = "undecided"
NOT_COMPARABLE = "not comparable"

VERDICTS = (REPRODUCED, DIFFERS, FOUND, HOLDS, MISSES, AWAITS_TEST, UNDECIDED, NOT_COMPARABLE)

# Why a row is undecided.
TOO_NOISY = "too noisy"
UNSPECIFIED = "not specified by the paper"
NEEDS_INFINITE_TIME = "beyond any finite run"
CAUSES = (TOO_NOISY, UNSPECIFIED, NEEDS_INFINITE_TIME)

# A number has moved if two runs differ by more than this many standard errors of their difference.
# With Gaussian errors, fifty numbers then raise a false alarm in 0.3 % of the builds.
ALLOWED_ERRORS = 4.0


@dataclass(frozen=True)
class Judgement:
    """What a rule returns."""

    verdict: str
    reason: str  #: one or two whole sentences of Markdown, which give the numbers that decided
    why_undecided: str = ""  #: one of `CAUSES`, if the verdict is `UNDECIDED`


class Rule(ABC):
    """How a claim of the paper is judged.

    A rule is a frozen dataclass, whose fields are set by the ``given`` of its row.
    """

    #: The type of each argument of `judge` after our number.
    evidence_types: ClassVar[tuple[type | UnionType, ...]] = ()

    #: ``judge(ours, *evidence)``, where ``ours`` is the `Estimate` that the row shows.
    judge: Callable[..., Judgement]

    @abstractmethod
    def describe(self) -> str:
        """The rule in words, as Markdown. It does not depend on the data."""

    def evidence_of_other_chains(self, *evidence: Any) -> list[tuple[Any, ...]]:
        """What other Markov chains could make of the same data, if the verdict rests on chains."""
        return []


class FindingRule(Rule):
    """How a finding or a prediction of ours is judged. It never says "reproduced" or "differs"."""
