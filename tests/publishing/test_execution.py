"""A chapter that fails to run is reported with its true cause."""

import tempfile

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


def test_a_kernel_needs_no_file_and_no_port_that_was_chosen_for_it(run, tmp_path, monkeypatch):
    """Another build could take such a port, and TMPDIR may hold no socket and no private file."""
    ports_at_launch = []
    command_of = execution.OwnKernel.format_kernel_cmd

    def note_the_ports(manager, *args, **options):
        ports_at_launch.extend(manager.ports)
        return command_of(manager, *args, **options)

    monkeypatch.setattr(execution.OwnKernel, "format_kernel_cmd", note_the_ports)
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    run(
        f"from pathlib import Path; paths = Path({str(scratch)!r}).rglob('*')\n"
        "print(42, [x for x in paths if x.is_socket() or x.suffix == '.json'])"
    )
    assert ports_at_launch == [0] * 5
    assert '"42 []\\n"' in (tmp_path / "trial.ipynb").read_text(encoding="utf-8")
