"""Small pieces of Markdown: escaped text, numbers set as in print, and tables."""

import math
import re
from collections.abc import Iterable, Sequence

from pylatexenc.latex2text import LatexNodes2Text

from ..inference.estimates import power_of_ten

_MARKUP = re.compile(r"[\\`*_|<&$\[{]")
#: Code stands between two equal runs of backticks.
CODE = r"(?<![`\\])(?P<ticks>`+)(?!`)(?s:.*?)(?<!`)(?P=ticks)(?!`)"
_MATHEMATICS = r"(?<!\\)\$[^$]*\$"
_MATHEMATICS_OR_CODE = re.compile(f"({_MATHEMATICS}|{CODE})")
_POWER_OF_TEN = re.compile(
    r"""
    (?<![\w.])                    # not the end of a word or of a longer number
    (?: \d (?:\.\d+)? e[+-]\d\d   # 1.5e+06, as Python prints it
      | [1-9] 0{5,} )             # or a round number with too many zeros to count
    (?! \w | \.\d )               # nor the start of one
    """,
    re.VERBOSE,
)
_HYPHEN_AS_SIGN = re.compile(r"(?<=[\s(])-(?=\d)")
_UNBREAKABLE_GAP = re.compile(
    r"""
      \s+ (?=[±%])    # before ± and %
    | (?<=±) \s+      # after ±
    | (?<=\d) (?=%)   # and between a number and %, where Python leaves no space
    """,
    re.VERBOSE,
)


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return _MARKUP.sub(r"\\\g<0>", text)


def code(text: str) -> str:
    """Any text, such as a file's name, as code on one line. No backtick in it can end the code."""
    text = " ".join(text.splitlines())
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * (longest_run + 1)
    return f"{fence} {text} {fence}" if longest_run else f"`{text}`"


def without_tex(text: str) -> str:
    """Text with its mathematics in plain signs: ``$S_\\mathrm{KS}$`` becomes ``S_KS``."""
    plain_text = re.sub(_MATHEMATICS, lambda tex: LatexNodes2Text().latex_to_text(tex[0]), text)
    return " ".join(plain_text.replace("^*", "*").split())


def _with_power_of_ten(found: re.Match[str]) -> str:
    value = float(found[0])
    if value == 0:
        return "0"
    power = math.floor(math.log10(value))
    mantissa = f"{value / 10**power:g}"
    return power_of_ten(power) if mantissa == "1" else f"{mantissa}·{power_of_ten(power)}"


def _typeset_prose(text: str) -> str:
    text = _POWER_OF_TEN.sub(_with_power_of_ten, text)
    text = _HYPHEN_AS_SIGN.sub("−", text)
    return _UNBREAKABLE_GAP.sub("\N{NO-BREAK SPACE}", text)


def _typeset_mathematics(text: str) -> str:
    """TeX would show 2e-06 as a difference."""
    if not text.startswith("$"):
        return text
    return re.sub(r"(?<=\d)e([+-]\d\d)\b", lambda found: rf"\cdot10^{{{int(found[1])}}}", text)


def typeset(text: str) -> str:
    """Outside code: true minus signs, 10⁶ for 1e+06, and no break before ± or %.

    MyST would take a line that begins with % for a comment.
    """
    parts = _MATHEMATICS_OR_CODE.split(text)
    del parts[2::3]  # the group "ticks". Prose is then at the even places, and the rest between.
    parts[::2] = map(_typeset_prose, parts[::2])
    parts[1::2] = map(_typeset_mathematics, parts[1::2])
    return "".join(parts)


def _row(cells: Sequence[object]) -> str:
    texts = [f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells]
    return "| " + " | ".join(texts) + " |"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of anything that prints."""
    rule = ["---"] * len(header)
    return "\n".join(_row(cells) for cells in (header, rule, *rows))
