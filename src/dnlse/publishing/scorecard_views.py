"""Lay out the results of a build as MyST. A page asks for a view with the directive ``results``.

Each row is a card, and not a line of a table, so that it can be read on a phone.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial

from .. import paper
from ..scorecard.verdicts import DIFFERS, FOUND, HOLDS, MISSES, REPRODUCED
from .markdown import typeset
from .scorecard import Results, Row

# The colours of sphinx-design. Any other verdict is grey.
_BADGE_COLOURS = {
    REPRODUCED: "success",
    HOLDS: "success",
    DIFFERS: "warning",
    MISSES: "warning",
    FOUND: "info",
}
_LINE_BREAK = "\\\n"


def _badge(verdict: str) -> str:
    colour = _BADGE_COLOURS.get(verdict, "muted")
    return f"{{bdg-{colour}}}`{verdict}`"


def _rows_of_kind(results: Results, kind: str) -> list[Row]:
    return [row for row in results["rows"] if row["kind"] == kind]


def _card(row: Row) -> str:
    """The statement and its verdict, the answer in words, and then the numbers and the reason."""
    figure = f"{{numref}}`Fig. %s <{row['figure']}>`"
    details = []
    if row["printed"]:
        details.append(f"*The paper:* {row['printed']}")
    details.append(f"*Our number:* **{row['ours']}**, {row['measure']} ({figure})")
    details.append(f"*Why:* {row['reason']}")

    paragraphs = [f"**{row['paper']}.** {_badge(row['verdict'])}"]
    if row["answer"]:
        paragraphs.append(row["answer"])
    paragraphs.append(_LINE_BREAK.join(details))
    body = "\n\n".join(map(typeset, paragraphs))
    return f"```{{card}}\n:shadow: none\n:class-card: scorecard-row\n\n{body}\n```"


def cards(results: Results, kind: str) -> str:
    """How many rows of one kind have each verdict, and then the rows."""
    rows = _rows_of_kind(results, kind)
    counts = Counter(row["verdict"] for row in rows)
    tally = " · ".join(f"{count} {_badge(verdict)}" for verdict, count in counts.most_common())
    return "\n\n".join([tally, *map(_card, rows)])


def summary(results: Results) -> str:
    """The chapters' leading conclusions."""
    paragraphs = list(results["findings"])
    if not results["comparable"]:
        warning = "**This book shows a small run, or other parameters than the paper's.**"
        paragraphs.insert(0, warning)
    return "\n\n".join(paragraphs)


def rules(results: Results) -> str:
    """The rule behind each row, under the row's id."""
    items = [f"- `{row['id']}`: *{row['paper']}.* {row['rule']}" for row in results["rows"]]
    return "\n".join(map(typeset, items))


def rounding(_: Results) -> str:
    """What the paper's rounded constants allow its critical energy B/C to be."""
    B = paper.CONSTANTS["B"]
    C = paper.CONSTANTS["C"]
    lowest = (B - paper.ROUNDING) / (C + paper.ROUNDING)
    highest = (B + paper.ROUNDING) / (C - paper.ROUNDING)
    return (
        f"They give {B}/{C} = {B / C:.2f}, where the paper has {paper.E_STAR}. Rounding allows "
        f"{lowest:.2f} to {highest:.2f}, so there is no conflict."
    )


VIEWS: dict[str, Callable[[Results], str]] = {
    "summary": summary,
    "main": partial(cards, kind="main"),
    "supporting": partial(cards, kind="supporting"),
    "ours": partial(cards, kind="ours"),
    "rules": rules,
    "rounding": rounding,
}
