"""What happens round a chapter's cells, with no trace in them.

If an analysis raises `TooFewData`, its cell ends with a note in place of a traceback, and counts as
a success, so that "Run all" and papermill go on. The names that the rest of the cell would have set
are then missing, and a later cell that needs one of them ends in the same way.

No cell's code is changed. This takes two of IPython's documented hooks: ``set_custom_exc`` holds
back the traceback, and the event ``post_run_cell`` clears the error from the cell's result.
"""

import ast
import io
import traceback
from collections.abc import Callable, Iterator
from types import TracebackType
from typing import Any

from IPython.display import DisplayHandle

from ..inference.estimates import TooFewData
from .passages import skip_marked_cell

# The code inside these has names of its own, which do not reach the notebook's namespace.
_DEFINITIONS = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
_INNER_SCOPES = ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


def _names_bound(node: ast.AST) -> Iterator[str]:
    """The global names that a statement sets, in its loops and branches too."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif isinstance(node, ast.alias):
        yield node.asname or node.name.partition(".")[0]
    elif isinstance(node, _DEFINITIONS):
        yield node.name
    elif not isinstance(node, _INNER_SCOPES):
        for child in ast.iter_child_nodes(node):
            yield from _names_bound(child)


def _statements_left(source: str, error: BaseException) -> list[ast.stmt]:
    """The statement of a cell that raised the error, and all that follow it."""
    frames = traceback.extract_tb(error.__traceback__)
    failed_line = next((frame.lineno or 0 for frame in frames if frame.name == "<module>"), 0)
    statements = ast.parse(source).body
    return [x for x in statements if (x.end_lineno or 0) >= failed_line]


class _Guard:
    """The two hooks of one shell, and the names that it lacks for want of data."""

    def __init__(self, shell: Any, note: Callable[[str], None]) -> None:
        self._shell = shell
        self._note = note
        self._missing: dict[str, str] = {}  # for each name, the reason

    def _reason(self, error: BaseException | None) -> str | None:
        """Why the data were too few. It is None for any other error."""
        if isinstance(error, TooFewData):
            return str(error)
        if isinstance(error, NameError):
            # An error that comes back from a worker process has lost ``name``, but not its text.
            for name, reason in self._missing.items():
                if str(error) == f"name {name!r} is not defined":
                    return reason
        return None

    def show_error(
        self,
        shell: Any,
        kind: type[BaseException],
        error: BaseException,
        trace: TracebackType,
        tb_offset: int | None = None,
    ) -> None:
        """Write the note, or else the usual traceback."""
        reason = self._reason(error)
        if reason is None:
            shell.showtraceback((kind, error, trace), tb_offset=tb_offset)
        else:
            self._note(reason)

    def after_cell(self, result: Any) -> None:
        """Let a cell that ended with the note count as a success."""
        if result is None:  # the cell was cancelled
            return
        reason = self._reason(result.error_in_exec)
        if reason is not None:
            source = self._shell.transform_cell(result.info.raw_cell)
            self._mark_missing(_statements_left(source, result.error_in_exec), reason)
            result.error_in_exec = None
            self._shell.last_execution_succeeded = True
        for name in self._missing.keys() & self._shell.user_ns.keys():
            del self._missing[name]

    def _mark_missing(self, statements: list[ast.stmt], reason: str) -> None:
        for statement in statements:
            for name in _names_bound(statement):
                self._missing[name] = reason
                if isinstance(statement, ast.Assign):
                    # A value left by another cell must not pass for this cell's result.
                    self._shell.user_ns.pop(name, None)


_guards: dict[Any, _Guard] = {}  # by shell, since the cell that makes the page may be run again


def guard_cells(shell: Any, note: Callable[[str], None], is_papers_run: bool) -> None:
    """Guard the cells of an IPython shell from here on. ``note`` shows a reason to the reader."""
    transformers = shell.input_transformers_post
    if skip_marked_cell in transformers:
        transformers.remove(skip_marked_cell)
    if not is_papers_run:
        transformers.append(skip_marked_cell)

    if earlier := _guards.get(shell):
        shell.events.unregister("post_run_cell", earlier.after_cell)
    guard = _guards[shell] = _Guard(shell, note)
    shell.set_custom_exc((TooFewData, NameError), guard.show_error)
    shell.events.register("post_run_cell", guard.after_cell)


class Status(io.StringIO):
    """A log that shows its latest line under the running cell, and leaves nothing when closed."""

    _handle: DisplayHandle | None = None

    def write(self, text: str) -> int:
        if line := text.strip():
            self._show({"text/plain": line})
        return len(text)

    def _show(self, content: dict[str, str]) -> None:
        if self._handle is None:
            self._handle = DisplayHandle()
            self._handle.display(content, raw=True)
        else:
            self._handle.update(content, raw=True)

    def close(self) -> None:
        if self._handle is not None:
            self._show({"text/markdown": ""})
        self._handle = None
