"""Check what the README quotes from the scorecard.

A comment right after a number or a verdict names its row: ``2.63 ± 0.05 <!-- d_inf -->``,
``12 % <!-- walk_forecast -->`` or ``reproduced <!-- d_inf -->``. A number with an error is written
as the scorecard has it, and one with no error may be rounded.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .verdicts import CAUSES, VERDICTS

_NUMBER = r"−?\d+(?:\.\d+)?"
_WORDS = "|".join(VERDICTS + CAUSES)
_QUOTATION = re.compile(rf"({_NUMBER}(?: ± {_NUMBER})?|{_WORDS})[ %*]*<!-- (\w+) -->")
# Any other error bar, verdict in a table, or comment that looks like the name of a row.
_UNCHECKED = re.compile(rf"\S* ?(?:±|\\pm\b) ?\S*|\|[ *]*(?:{_WORDS})\b|\S* ?<!-- \w+ -->")


def misquotations(readme: str, rows: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """What the text quotes wrongly, what it quotes with no row, and the main verdicts it omits."""
    text = re.sub(r"(?<![\w-])-(?=\d)", "−", " ".join(readme.split()))
    by_id = {row["id"]: row for row in rows}
    quotations = _QUOTATION.findall(text)
    for quoted, key in quotations:
        if key not in by_id:
            yield f"README: there is no row {key}"
            continue
        row = by_id[key]
        decimals = len(quoted.partition(".")[2])
        rounded = f"{row['value']:z.{decimals}f}".replace("-", "−")
        if quoted not in (row["ours"], rounded, row["verdict"], row.get("why_undecided")):
            yield f"README: has '{quoted}' for {key}, which is {row['ours']} and {row['verdict']}"
    for unchecked in _UNCHECKED.findall(_QUOTATION.sub("…", text)):
        yield f"README: '{unchecked}' needs the form 'number or verdict <!-- row_id -->'"
    with_verdict = {key for quoted, key in quotations if quoted in VERDICTS}
    for key, row in by_id.items():
        if row["kind"] == "main" and key not in with_verdict:
            yield f"README: lacks the verdict on {key}"
