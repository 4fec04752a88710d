"""Run one chapter through papermill, and say how far it has come."""

import logging
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from ..ensembles.processes import ENVIRONMENT
from ..inputs.bundle import BuildError
from .declared import without_needless_import
from .passages import cells_of_any_run

# A kernel starts in a second or two, but a busy machine with a network disk can need minutes.
START_SECONDS = 300
# A title or a section of a chapter, up to its first formula.
_HEADING = re.compile(r"^##? ([^$\n]+)", re.MULTILINE)
# Jupyter interrupts a kernel before it shuts it down, which the kernel may log as an error. What
# goes wrong in a cell reaches us as an exception.
_QUIET_KERNEL = "--IPKernelApp.log_level=CRITICAL"
_COLLECT_LESS_OFTEN = (
    "--IPKernelApp.code_to_run=from dnlse._garbage import collect_less_often; collect_less_often()"
)


class _Progress:
    """Prints a line whenever a chapter reaches one of its sections."""

    def __init__(self, chapter: str, n_cells: int) -> None:
        self._chapter = chapter
        self._n_cells = n_cells
        self._start = time.monotonic()
        self.kernel_started = False

    def on_cell(self, cell: Any, cell_index: int) -> None:
        self.kernel_started = True
        headings = _HEADING.findall(cell.source) if cell.cell_type == "markdown" else []
        if headings and "Exercises" not in headings:
            self.report(cell_index / self._n_cells, headings[-1])

    def report(self, fraction: float, what: str) -> None:
        seconds = time.monotonic() - self._start
        line = f"{self._chapter:<15}{fraction:4.0%} {seconds:4.0f} s  {what}"
        print(line, file=sys.stderr, flush=True)


@contextmanager
def own_kernel() -> Iterator[str]:
    """Make the kernel named python3 that of this interpreter, and give it a folder to work in."""
    from ipykernel.kernelspec import write_kernel_spec

    with (
        tempfile.TemporaryDirectory() as scratch,
        patch.dict(os.environ, ENVIRONMENT, JUPYTER_PATH=scratch),
    ):
        write_kernel_spec(Path(scratch) / "kernels" / "python3")
        yield scratch


def _failed_cell(chapter: str, error: Any) -> BuildError:
    first_line = error.source.strip().splitlines()[0]
    cause = f"{error.ename}: {error.evalue}".splitlines()[0]
    return BuildError(f"the cell of {chapter} that begins {first_line!r} failed with {cause}")


def _is_papers_run(notebook: Any) -> bool:
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return any(output.get("metadata", {}).get("dnlse", {}).get("comparable") for output in outputs)


def execute(chapter: str, values: dict[str, Any], source: Path, target: Path) -> None:
    """Turn the MyST ``source`` into the executed notebook ``target``."""
    with without_needless_import():
        import jupytext
        import papermill
        from nbclient.exceptions import DeadKernelError

    notebook = jupytext.read(source)
    notebook.metadata.pop("jupytext", None)
    progress = _Progress(chapter, len(notebook.cells))
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with own_kernel() as folder:
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                values,
                cwd=folder,
                progress_bar=False,
                start_timeout=START_SECONDS,
                on_cell_start=progress.on_cell,
                extra_arguments=[_QUIET_KERNEL, _COLLECT_LESS_OFTEN],
            )
        except papermill.PapermillExecutionError as error:
            raise _failed_cell(chapter, error) from None
        except DeadKernelError:
            raise BuildError(
                f"the kernel of {chapter} died, perhaps for want of memory: run the command again, "
                "or lower n_sites or n_samples"
            ) from None
        except RuntimeError as error:
            if progress.kernel_started:
                raise BuildError(f"the kernel of {chapter} was lost: {error}") from None
            raise BuildError(
                f"the kernel of {chapter} did not start ({error}): if the machine is busy, run the "
                "command again, and otherwise try 'python -m ipykernel_launcher --version'"
            ) from None
    for name in ("input_path", "output_path"):
        executed.metadata.papermill.pop(name, None)
    if not _is_papers_run(executed):
        executed.cells = cells_of_any_run(executed.cells)
    jupytext.write(executed, target)
    progress.report(1, "done")
