"""Values as people type them: on a command line, in YAML, or through papermill.

Every route ends here, so a value means the same however it arrives.
"""

import re
from collections.abc import Hashable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from . import checks
from .files import errors_naming, read_text

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class _Loader(yaml.BaseLoader):
    """Leaves every scalar but null as text. It refuses a name given twice, and [1,5, 2,5]."""

    def construct_scalar(self, node: Any) -> Any:
        return None if node.value.lower() in ("null", "~") and not node.style else node.value

    def construct_sequence(self, node: Any, deep: bool = False) -> list[Any]:
        if node.flow_style and all(isinstance(item, yaml.ScalarNode) for item in node.value):
            start, end = node.start_mark, node.end_mark
            split_list(
                f"line {start.line + 1}: the list", start.buffer[start.pointer : end.pointer]
            )
        return super().construct_sequence(node, deep)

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
    with errors_naming(path):
        text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")  # as copied from a web page
    try:
        content = yaml.load(text.expandtabs(2), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ValueError(f"{path}, line {line}: {error.problem}") from None
    except yaml.YAMLError:
        raise ValueError(f"{path} is not a text file") from None
    except ValueError as error:
        raise ValueError(f"{path}, {error}") from None
    if not isinstance(content, dict | None):
        raise ValueError(f"{path} must hold lines of the form 'name: value'")
    return content or {}


def number(name: str, value: Any) -> float:
    """A finite number: 10000, 1e4, 1.0e4, or a fraction of whole numbers such as 1/30."""
    if isinstance(value, str):
        text = value.replace("\N{MINUS SIGN}", "-")
        try:
            value = float(Fraction(text) if "/" in text else text)
        except (ValueError, ArithmeticError):
            hint = " (use a decimal point, and no thousands separator)" if "," in value else ""
            raise ValueError(f"{name} must be a number, not {value!r}{hint}") from None
    return checks.finite(name, value)


def whole(name: str, value: Any) -> int:
    """A whole number, not negative, and small enough to have passed through a float unrounded."""
    return checks.count(name, number(name, value), least=0, most=2**53 - 1)


def split_list(name: str, typed: str) -> list[str]:
    """The items of a list, between commas or spaces, with or without brackets."""
    text = typed.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1]
    commas_may_mark_decimals = re.search(r"\d,\d", text) and not re.search(r"\.|,\d+,\d", text)
    if commas_may_mark_decimals and re.search(r"\d,?\s+[-\d]", text):  # 1,5 2,5
        raise ValueError(f"{name} {typed!r} is ambiguous: use decimal points, not commas")
    return text.replace(",", " ").split()


def numbers(name: str, value: Any) -> list[float]:
    """One or more distinct numbers: 1,2,3 or [1, 2, 3] or 1 2 3, or just 1."""
    if isinstance(value, str):
        value = split_list(name, value)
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
