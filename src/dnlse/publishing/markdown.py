"""Small pieces of Markdown."""

import math
import re
from collections.abc import Iterable, Sequence

from ..inference.estimates import power_of_ten


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([*_|])", r"\\\1", text)


def _round_number(found: re.Match[str]) -> str:
    value = float(found[0])
    power = math.floor(math.log10(value))
    return f"{value / 10**power:g}·{power_of_ten(power)}".removeprefix("1·")


def typeset(text: str) -> str:
    """Outside mathematics: true minus signs, 10⁶ for 1e+06, and no break before ± or %.

    MyST would take a line that begins with % for a comment.
    """

    def prose(part: str) -> str:
        part = re.sub(r"(?<![\w.])(\d(\.\d+)?e[+-]\d\d|[1-9]0{5,})(?!\w|\.\d)", _round_number, part)
        part = re.sub(r"(?<=[\s(])-(?=\d)", "−", part)
        return re.sub(r"\s+(?=[±%])|(?<=±)\s+|(?<=\d)(?=%)", "\N{NO-BREAK SPACE}", part)

    return "".join(
        x if k % 2 else prose(x) for k, x in enumerate(re.split(r"(\$[^$]*\$|`[^`]*`)", text))
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of anything that prints."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        f"| {' | '.join(f'{x:g}' if isinstance(x, float) else str(x) for x in line)} |"
        for line in lines
    )
