"""The rows of the scorecard, as the files ``book/claims/<chapter>.yml`` list them.

A file has up to three groups: the paper's ``main`` claims, its ``supporting`` figures and numbers,
and findings of ``ours``. A group maps the id of each row to these fields:

``says``
    the statement, in our words
``printed``
    the paper's own value or result; a row of ours has none
``measure``
    what our number is
``figure``
    the label of the figure that shows it
``rule``, ``given``
    a class of `dnlse.scorecard.rules`, such as ``general.Number``, and the values of its fields

Text is Markdown, and may hold $mathematics$. ``<NAME>`` stands for a value of `paper`.
"""

import math
import pkgutil
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

import yaml

from .. import paper
from ..inference.estimates import Estimate, TooFewData
from ..inputs import bundle
from . import verdicts
from .verdicts import NOT_COMPARABLE, TOO_NOISY, UNDECIDED, FindingRule, Judgement, Rule

KINDS = ("main", "supporting", "ours")

NOT_CONVERGED = Judgement(UNDECIDED, "A Markov chain has not converged.", TOO_NOISY)
TOO_FEW_DATA = Judgement(UNDECIDED, "This run has too few data to measure it.", TOO_NOISY)
OTHER_RUN = Judgement(NOT_COMPARABLE, "The run is small, or has other parameters than the paper's.")


@dataclass(frozen=True)
class Claim:
    """One row: a statement, and how it is judged."""

    kind: str  #: one of `KINDS`
    chapter: str
    says: str
    measure: str
    figure: str
    rule: Rule
    printed: str = ""


def _insert_paper_values(text: str) -> str:
    values = vars(paper) | paper.CONSTANTS

    def value_of(placeholder: re.Match[str]) -> str:
        if placeholder[1] not in values:
            raise ValueError(f"{placeholder[0]} is not a value of dnlse.paper")
        return f"{values[placeholder[1]]:g}"

    return re.sub(r"<(\w+)>", value_of, text)


def _make_claim(key: str, kind: str, chapter: str, fields: dict[str, Any]) -> Claim:
    rule_class = pkgutil.resolve_name(f"{__package__}.rules.{fields.pop('rule')}")
    rule = rule_class(**fields.pop("given", {}))
    if isinstance(rule, FindingRule) != (kind == "ours"):
        raise ValueError(f"row {key}: the rows under 'ours', and no others, take a FindingRule")
    printed = str(fields.pop("printed", ""))  # YAML reads a bare value as a number
    return Claim(kind, chapter, rule=rule, printed=printed, **fields)


def parse_claims(chapter: str, text: str) -> dict[str, Claim]:
    """The rows in the text of one chapter's file."""
    groups = yaml.safe_load(_insert_paper_values(text)) or {}
    rows = {}
    for kind, group in groups.items():
        if kind not in KINDS:
            raise ValueError(f"{chapter}.yml has a group '{kind}', which is none of {KINDS}")
        for key, fields in group.items():
            rows[key] = _make_claim(key, kind, chapter, fields)
    return rows


@cache
def claims(chapters: tuple[str, ...] = bundle.CHAPTERS) -> dict[str, Claim]:
    """The rows of these chapters by id, in the scorecard's order: by kind, and then by chapter."""
    every: dict[str, Claim] = {}
    for chapter in chapters:
        path = bundle.BOOK / "claims" / f"{chapter}.yml"
        if not path.exists():
            continue
        rows = parse_claims(chapter, path.read_text(encoding="utf-8"))
        repeated = sorted(rows.keys() & every.keys())
        if repeated:
            raise ValueError(f"{path.name} repeats rows of another chapter: {repeated}")
        every |= rows
    return dict(sorted(every.items(), key=lambda row: KINDS.index(row[1].kind)))


def judge(key: str, ours: Estimate, *evidence: Any) -> Judgement:
    """The verdict on one row, with its reason."""
    if key not in claims():
        raise ValueError(f"no file in book/claims has a row {key!r}")
    rule = claims()[key].rule
    given = (ours, *evidence)
    wanted = (Estimate, *rule.evidence_types)
    if len(given) != len(wanted) or not all(map(isinstance, given, wanted)):
        raise ValueError(f"the rule of {key} takes {wanted}, not {tuple(map(type, given))}")
    # Every comparison with NaN is false, which a rule could take for agreement.
    for estimate in given:
        if isinstance(estimate, Estimate) and not math.isfinite(estimate.value + estimate.error):
            raise ValueError(f"{key} cannot be judged from {estimate}, which is not finite")
    return rule.judge(*given)


def _verdicts_within_noise(key: str, ours: Estimate, evidence: Sequence[Any]) -> list[str]:
    """The verdicts on the numbers and errors that other data could give, with this evidence."""
    reach = verdicts.ALLOWED_ERRORS * math.sqrt(2) * ours.error
    nearby = [
        Estimate(ours.value + shift * reach, factor * ours.error)
        for shift in (-1, -0.5, 0, 0.5, 1)
        for factor in (0.5, 1, 2)
    ]
    return sorted({judge(key, number, *evidence).verdict for number in nearby})


def _verdicts_of_other_chains(key: str, ours: Estimate, evidence: Sequence[Any]) -> list[str]:
    """The verdicts that other Markov chains could give on the same data, once they converge."""
    found = {judge(key, ours, *evidence).verdict}
    for other in claims()[key].rule.evidence_of_other_chains(*evidence):
        with suppress(TooFewData):
            found.add(judge(key, ours, *other).verdict)
    return sorted(found)


def score(
    key: str,
    ours: Estimate,
    evidence: Sequence[Any],
    answers: Mapping[str, str],
    *,
    converged: bool,
    comparable: bool,
) -> dict[str, Any]:
    """The measured part of a row of ``results.json``.

    ``answers`` holds the chapter's answer in words under the name of a verdict, or under
    ``"answer"`` if it is true whatever the verdict.
    """
    unknown = sorted(answers.keys() - {"answer", *verdicts.VERDICTS})
    if unknown:
        raise ValueError(f"{unknown[0]!r} is not 'converged', 'answer' or the name of a verdict")
    judgement = judge(key, ours, *evidence)
    answer = answers.get(judgement.verdict, answers.get("answer", ""))
    if not (converged and comparable):
        judgement = NOT_CONVERGED if comparable else OTHER_RUN
        answer = ""
    return {
        "id": key,
        "value": ours.value,
        "error": ours.error,
        "ours": str(ours) if converged else f"{ours} (chain not converged)",
        **asdict(judgement),
        "verdicts_within_noise": _verdicts_within_noise(key, ours, evidence),
        "verdicts_of_other_chains": _verdicts_of_other_chains(key, ours, evidence),
        "answer": " ".join(answer.split()),
    }


def unscored(comparable: bool) -> dict[str, Any]:
    """What stands in for `score` where a chapter did not judge a row.

    The paper's run then had too few data. Any other run skips the cells that judge.
    """
    judgement, ours = (TOO_FEW_DATA, "too few data") if comparable else (OTHER_RUN, "not scored")
    return {"value": None, "error": None, "ours": ours, **asdict(judgement), "answer": ""}
