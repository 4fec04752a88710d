"""Values as people type them: on a command line, in YAML, or through papermill.

Every route ends here, so a value means the same however it arrives.
"""

import codecs
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from . import checks

_BYTE_ORDER_MARKS = (  # UTF-32's begin like UTF-16's, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_CODE_FENCE = re.compile(r"^```\w* *$", re.M)  # copied along from a page in Markdown
_MAX_WHOLE = 2**53 - 1  # a float holds every whole number so far, and rounds no larger one to it


def _encoding(content: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    # UTF-16 with no mark shows in the zero byte of its first character.
    if content[:1] == b"\0":
        return "utf-16-be"
    if content[1:2] == b"\0":
        return "utf-16-le"
    return "utf-8-sig"


def read_text(path: Path) -> str:
    """A text file, whatever its byte-order mark and line ends."""
    content = path.read_bytes()
    # Names and numbers are ASCII, so a legacy code page can only spoil a comment or raise later.
    text = content.decode(_encoding(content), errors="replace")
    text = re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")
    return _CODE_FENCE.sub("", text)  # its line stays, so that line numbers are true


class _Loader(yaml.BaseLoader):
    """Leaves every scalar as text, and refuses a name that is given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = []
        for key, _ in node.value:
            if key.value in seen:
                problem = f"{key.value} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.append(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    """A YAML file of names and values."""
    try:
        content = yaml.load(read_text(path).expandtabs(2), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ValueError(f"{path}, line {line}: {error.problem}") from None
    except yaml.YAMLError:
        raise ValueError(f"{path} is not a text file") from None
    if not isinstance(content, dict | None):
        raise ValueError(f"{path} must hold lines of the form 'name: value'")
    return content or {}


def number(name: str, value: Any) -> float:
    """A finite number: 10000, 1e4, 1.0e4, or a fraction such as 1/30."""
    if isinstance(value, str):
        numerator, slash, denominator = value.replace("\N{MINUS SIGN}", "-").partition("/")
        try:
            value = float(numerator) / float(denominator) if slash else float(numerator)
        except (ValueError, ZeroDivisionError):
            hint = " (use a decimal point, and no thousands separator)" if "," in value else ""
            raise ValueError(f"{name} must be a number, not {value!r}{hint}") from None
    return checks.finite(name, value)


def whole(name: str, value: Any) -> int:
    """A whole number, not negative."""
    return checks.count(name, number(name, value), least=0, most=_MAX_WHOLE)


def _split_list(name: str, typed: str) -> list[str]:
    text = typed.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1]
    has_comma_between_digits = re.search(r"\d,\d", text)
    has_space_between_numbers = re.search(r"\d,?\s+[-\d]", text)
    if has_comma_between_digits and has_space_between_numbers and "." not in text:  # 1,5 2,5
        raise ValueError(f"{name} = {typed!r} is ambiguous: use decimal points, not commas")
    return text.replace(",", " ").split()


def numbers(name: str, value: Any) -> list[float]:
    """One or more distinct numbers: 1,2,3 or [1, 2, 3] or 1 2 3, or just 1."""
    if isinstance(value, str):
        value = _split_list(name, value)
    items = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if not items:
        raise ValueError(f"{name} must hold at least one number")
    return list(dict.fromkeys(number(name, item) for item in items))


def boolean(name: str, value: Any) -> bool:
    """True or false, in any case."""
    text = str(value).strip().lower()
    if text not in _TRUTH:
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return _TRUTH[text]
