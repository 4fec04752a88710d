"""Run one chapter through papermill, and say how far it has come."""

import copy
import json
import logging
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner
from nbclient.exceptions import DeadKernelError

from ..ensembles.processes import ENVIRONMENT
from ..inputs.bundle import BuildError
from .declared import read_source
from .outputs import write_notebook
from .tidying import tidy

# A kernel starts in a second or two, but a busy machine with a network disk can need minutes.
START_SECONDS = 300
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
# A title or a section of a chapter, up to its first formula.
_HEADING = re.compile(r"^##? ([^$\n]+)", re.MULTILINE)


class _Launcher(LocalProvisioner):
    """Starts `dnlse.publishing.kernel`, and hears from it which ports it has bound."""

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        self._profile = tempfile.TemporaryDirectory()  # in place of the user's
        command = [*cmd, f"--ipython-dir={self._profile.name}"]
        await super().launch_kernel(command, stdout=subprocess.PIPE, **options)
        process: Any = self.process
        deadline = threading.Timer(START_SECONDS, process.kill)
        deadline.start()
        try:
            report = next((line for line in process.stdout if line.startswith(b"listening ")), None)
        except KeyboardInterrupt:
            process.kill()  # nobody else knows of it yet
            raise
        finally:
            deadline.cancel()
        if report is None:
            raise RuntimeError(f"it ended, or gave no answer in {START_SECONDS} seconds")
        connection = json.loads(report.removeprefix(b"listening "))
        self.connection_info = connection | {"key": connection["key"].encode()}
        return self.connection_info

    async def cleanup(self, restart: bool = False) -> None:
        await super().cleanup(restart)
        self._profile.cleanup()


class OwnKernel(AsyncKernelManager):
    """A kernel of this interpreter, which reads none of the user's settings."""

    def __init__(self, **options: Any) -> None:
        super().__init__(cache_ports=False, **options)
        self.provisioner = _Launcher(kernel_spec=self.kernel_spec, parent=self)

    def write_connection_file(self, **options: Any) -> None:
        """Our kernel needs none."""

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-P", "-m", f"{__package__}.kernel"]
        flags = [
            "--InteractiveShellApp.exec_PYTHONSTARTUP=False",
            # Jupyter interrupts a kernel before it shuts it down, which the kernel may log as an
            # error. What goes wrong in a cell reaches us as an exception.
            "--IPKernelApp.log_level=CRITICAL",
        ]
        variables = ENVIRONMENT | {"MATPLOTLIBRC": os.devnull, "MPLBACKEND": "inline"}
        return KernelSpec(argv=command + flags, language="python", env=variables)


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
        line = f"{self._chapter:<14} {fraction:4.0%} {seconds:4.0f} s  {what}"
        print(line, file=sys.stderr, flush=True)


def _failed_cell(chapter: str, error: Any) -> BuildError:
    first_line = error.source.strip().splitlines()[0]
    cause = f"{error.ename}: {error.evalue}".splitlines()[0]
    return BuildError(f"the cell of {chapter} that begins {first_line!r} failed with {cause}")


def execute(
    chapter: str, values: dict[str, Any], source: Path, target: Path, folder: Path | None = None
) -> None:
    """Turn ``source`` into the executed notebook ``target``, in ``folder`` or in an empty one."""
    notebook = copy.deepcopy(read_source(source))
    notebook.metadata.pop("jupytext", None)
    notebook.metadata.kernelspec = _KERNEL
    progress = _Progress(chapter, len(notebook.cells))
    # We report a failed cell ourselves. After Ctrl-C, asyncio would add a traceback of the cell.
    for library in ("papermill", "asyncio"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as empty:
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                values,
                cwd=folder or empty,
                progress_bar=False,
                start_timeout=START_SECONDS,
                on_cell_start=progress.on_cell,
                kernel_manager_class=OwnKernel,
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
    if complaints := tidy(executed, values):
        print(f"{chapter} wrote to stderr:\n{complaints.rstrip()}", file=sys.stderr)
    write_notebook(executed, target)
    progress.report(1, "done")
