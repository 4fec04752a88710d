"""What happens round a chapter's cells, with no trace in them.

Every cell runs inside a guard. If an analysis raises `TooFewData`, the cell ends with a note, and
the names that it would have set are missing. A later cell that needs one ends in the same way.
"""

import ast
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from IPython.display import DisplayHandle

from ..inference.estimates import TooFewData

_GUARD = "_dnlse_guard"


class Guard(ast.NodeTransformer):
    """Wraps the cells of an IPython shell. ``note`` shows a reason to the reader."""

    def __init__(self, shell: Any, note: Callable[[str], None]) -> None:
        self._namespace, self._note = shell.user_ns, note
        self._missing: dict[str, str] = {}  # a name, and why
        self._last = ""
        shell.ast_transformers[:] = [x for x in shell.ast_transformers if not isinstance(x, Guard)]
        shell.ast_transformers.append(self)
        shell.user_ns[_GUARD] = self

    def visit_Module(self, cell: ast.Module) -> ast.Module:
        if not cell.body:
            return cell
        if isinstance(last := cell.body[-1], ast.Expr):  # it is no longer last, but is still shown
            last.value = ast.Call(ast.parse(f"{_GUARD}.show", mode="eval").body, [last.value], [])
        assigned = [x for node in cell.body if isinstance(node, ast.Assign) for x in node.targets]
        names = [
            x.id
            for target in assigned
            for x in ast.walk(target)
            if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)
        ]
        wrapper: Any = ast.parse(f"with {_GUARD}.guarding({names}): pass")
        wrapper.body[0].body = cell.body
        return wrapper

    def show(self, value: object) -> None:
        """What the shell does with the value of a cell's last line."""
        sys.displayhook(value)

    @contextmanager
    def guarding(self, names: list[str]) -> Iterator[None]:
        """Run a cell that sets these names."""
        before = {name: self._namespace.get(name) for name in names}
        try:
            yield
            self._last = ""
        except (TooFewData, NameError) as error:
            reason = (
                self._missing.get(error.name or "") if isinstance(error, NameError) else str(error)
            )
            if reason is None:
                raise
            for name, value in before.items():
                if self._namespace.get(name) is value:  # absent, or left from another cell
                    self._namespace.pop(name, None)
                    self._missing[name] = reason
            if reason != self._last:
                self._note(reason)
            self._last = reason


class Status(io.StringIO):
    """A log that shows its latest line under the running cell, and leaves nothing when closed."""

    _handle: DisplayHandle | None = None

    def write(self, text: str) -> int:
        if line := text.strip():
            show = self._handle.update if self._handle else None
            self._handle = self._handle or DisplayHandle()
            (show or self._handle.display)({"text/plain": line}, raw=True)
        return len(text)

    def close(self) -> None:
        if self._handle:
            self._handle.update({"text/markdown": ""}, raw=True)
        self._handle = None
