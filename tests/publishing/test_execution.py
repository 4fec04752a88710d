"""A chapter that fails to run is reported with its true cause."""

import socket
from contextlib import suppress

import pytest

from dnlse.inputs.bundle import BuildError
from dnlse.publishing import execution

NOTEBOOK = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---

```{code-cell} ipython3
CODE
```
"""


@pytest.fixture
def run(tmp_path):
    def run_cell(code):
        source = tmp_path / "trial.md"
        source.write_text(NOTEBOOK.replace("CODE", code), encoding="utf-8")
        execution.execute("trial", {}, source, tmp_path / "trial.ipynb")

    return run_cell


def test_a_kernel_that_is_slow_to_start_is_not_said_to_lack_memory(run, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import time; time.sleep(600)", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(execution, "START_SECONDS", 1)
    with pytest.raises(BuildError, match=r"did not start .* 1 seconds") as caught:
        run("pass")
    assert "memory" not in str(caught.value)


def test_a_kernel_that_is_killed_may_lack_memory(run):
    with pytest.raises(BuildError, match="died, perhaps for want of memory"):
        run("import os, signal; os.kill(os.getpid(), signal.SIGKILL)")


def test_a_kernel_starts_even_if_another_program_takes_its_port(run, tmp_path, monkeypatch):
    command_of = execution.OwnKernel.format_kernel_cmd  # called once the ports are chosen

    def take_the_port_first(manager, *args, **options):
        with suppress(OSError):
            rival.bind(("127.0.0.1", manager.shell_port))
            rival.listen()
        return command_of(manager, *args, **options)

    monkeypatch.setattr(execution.OwnKernel, "format_kernel_cmd", take_the_port_first)
    with socket.socket() as rival:
        run("print(6 * 7)")
    assert '"42\\n"' in (tmp_path / "trial.ipynb").read_text(encoding="utf-8")
