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

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read_text(path: Path) -> str:
    """A text file, whatever its byte-order mark and line ends."""
    content = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    # Names and numbers are ASCII, so a legacy code page can only spoil a comment or raise later.
    text = content.decode(encoding, errors="replace")
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


class _Loader(yaml.BaseLoader):
    """Leaves every scalar as text, and refuses a name that is given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        names = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in names[:index]:
                raise yaml.MarkedYAMLError(
                    None, None, f"{key.value} is given twice", key.start_mark
                )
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
        top, slash, bottom = value.replace("\N{MINUS SIGN}", "-").partition("/")
        try:
            value = float(top) / (float(bottom) if slash else 1)
        except (ValueError, ZeroDivisionError):
            hint = " (use a decimal point, and no thousands separator)" if "," in value else ""
            raise ValueError(f"{name} must be a number, not {value!r}{hint}") from None
    return checks.finite(name, value)


def whole(name: str, value: Any) -> int:
    """A whole number, not negative."""
    return checks.count(name, number(name, value), least=0, most=2**53)


def numbers(name: str, value: Any) -> list[float]:
    """One or more distinct numbers: 1,2,3 or [1, 2, 3] or 1 2 3, or just 1."""
    if isinstance(value, str):
        text = value.strip()
        text = text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text
        if re.search(r"\d,\d", text) and re.search(r"\d,?\s+[-\d]", text) and "." not in text:
            raise ValueError(f"{name} = {value!r} is ambiguous: use decimal points, not commas")
        value = text.replace(",", " ").split()
    items = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if not items:
        raise ValueError(f"{name} must hold at least one number")
    return list(dict.fromkeys(number(name, item) for item in items))


def boolean(name: str, value: Any) -> bool:
    """True or false, in any case."""
    if (text := str(value).strip().lower()) not in _TRUTH:
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return _TRUTH[text]
