"""argparse, with errors in one line, hints at misspelt flags, and negative numbers as values."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from ..inputs.spelling import known


class Parser(argparse.ArgumentParser):
    """Raises ValueError for bad input. ``late_epilog`` is called only if help is asked for."""

    def __init__(self, late_epilog: Callable[[], str] | None = None, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **options)
        self._late_epilog = late_epilog
        self._negative_number_matcher = re.compile(r"-[\d.]")  # or -3,1 and -1e-2 pass for flags

    def format_help(self) -> str:
        if self._late_epilog:
            self.epilog = self._late_epilog()
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)

    def check_flags(self, words: Sequence[str]) -> None:
        """Refuse a long flag that this parser lacks, and suggest one that it has."""
        for word in words:
            if re.match("--[a-zA-Z]", word):
                known(word.partition("=")[0], self._option_string_actions, "flag")
