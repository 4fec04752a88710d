"""Lay out the results of a build as MyST. A page asks for a view with the directive ``results``."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from docutils.nodes import make_id

from .. import paper
from ..scorecard.verdicts import DIFFERS, FOUND, HOLDS, MISSES, NOT_COMPARABLE, REPRODUCED
from . import markdown
from .scorecard import Results, Row

# The colours of sphinx-design. Any other verdict is grey.
_BADGE_COLOURS = {
    REPRODUCED: "success",
    HOLDS: "success",
    DIFFERS: "warning",
    MISSES: "warning",
    FOUND: "info",
}


def anchor(row: Row) -> str:
    """The label of a row's card, such as ``row-e-star``."""
    return make_id(f"row-{row['id']}")


def judged_rows(results: Results, kind: str | None = None) -> list[Row]:
    """The rows that have a card: those whose chapter made the paper's run."""
    rows = [row for row in results["rows"] if row["verdict"] != NOT_COMPARABLE]
    return [row for row in rows if kind in (None, row["kind"])]


def _badge(verdict: str) -> str:
    return f"{{bdg-{_BADGE_COLOURS.get(verdict, 'muted')}}}`{verdict}`"


def _verdict(row: Row) -> str:
    cause = row.get("why_undecided")
    return _badge(row["verdict"]) + (f" *{cause}*" if cause else "")


def _figure(row: Row) -> str:
    return f"{{numref}}`Fig. %s <{row['figure']}>`"


def overview(results: Results) -> str:
    """The paper's main claims in one table."""
    lines = [
        (row["paper"], _verdict(row), f"{{ref}}`Why <{anchor(row)}>` · {_figure(row)}")
        for row in judged_rows(results, "main")
    ]
    if not lines:
        return "This book was built with parameters of your own, so it judges none of them."
    return markdown.typeset(markdown.table(("The paper's claim", "Verdict", "Evidence"), lines))


def _card(row: Row) -> str:
    """The statement and its verdict in a line, which unfolds into the numbers and the reason."""
    details = [f"*The paper:* {row['printed']}"] if row["printed"] else []
    details.append(f"*Our number:* **{row['ours']}**, {row['measure']} ({_figure(row)})")
    details.append(f"*Why:* {row['reason']}")
    runs = ", ".join(map(markdown.code, row["runs"]))
    paragraphs = [
        row["answer"],
        "\\\n".join(details),
        f"*The rule of* `{row['id']}`: {row['rule']}" + (f"\\\n*Runs:* {runs}" if runs else ""),
    ]
    title = markdown.typeset(f"{row['paper']} {_verdict(row)}")
    body = "\n\n".join(map(markdown.typeset, paragraphs))
    options = f":name: {anchor(row)}\n:class-container: scorecard-row"
    return f":::{{dropdown}} {title}\n{options}\n\n{body}\n:::"


def cards(results: Results, kind: str) -> str:
    """How many rows of one kind have each verdict, and then the rows."""
    rows = judged_rows(results, kind)
    counts = Counter(row["verdict"] for row in rows)
    tally = " · ".join(f"{count} {_badge(verdict)}" for verdict, count in counts.most_common())
    return "\n\n".join([tally or "None is judged in this run.", *map(_card, rows)])


def made_by(results: Results) -> str:
    """The versions, the archive and the parameters of this build."""
    libraries = ", ".join(f"{name} {number}" for name, number in results["libraries"].items())
    paragraphs = [f"This book was built by dnlse {results['version']}, with {libraries}."]
    chapters = results["chapters"]
    for checksum in sorted({each["archive"] for each in chapters.values()} - {None}):
        paragraphs.append(f"Its archive has the checksum `{checksum}`.")

    lines = []
    for chapter, made in chapters.items():
        values = [f"{name} = {value!r}" for name, value in made["parameters"].items()]
        lines.append(f"- {{doc}}`{chapter}`: {', '.join(map(markdown.code, values))}")
    parameters = "\n".join(lines)
    paragraphs.append(f":::{{dropdown}} The parameters of each chapter\n{parameters}\n:::")
    return "\n\n".join(paragraphs)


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
    "overview": overview,
    "main": partial(cards, kind="main"),
    "supporting": partial(cards, kind="supporting"),
    "ours": partial(cards, kind="ours"),
    "made-by": made_by,
    "rounding": rounding,
}
