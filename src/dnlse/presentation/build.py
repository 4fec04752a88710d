"""Build the book or one chapter: MyST → jupytext → papermill in a staging folder → Sphinx."""

import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from ..experiments import typed
from ..experiments.archive import PLAN
from ..experiments.campaign import duration, run_campaign
from ..experiments.executors import run_all, worker_count
from ..experiments.plan import read_plan
from . import bundle
from .parameters import Parameters, defaults, read_values

PROFILES = ("paper", "quick", "full")
_SMALL = {"n_sites": 24, "n_samples": 32, "use_archive": False, "n_synthetic": 2, "hmc": False}
_SHORT = {"t_max": 2000, "t_cut": 200, "sizes": [12]}
_STAMP = ".made-by-dnlse"
_SLOWEST = "critical-fit"  # starts first, and the other chapters run in turn beside it


class BuildError(Exception):
    """A cell failed, or Sphinx warned."""


def _chapter_values(chapter: str, profile: str, given: Mapping[str, Any]) -> dict[str, Any]:
    usual = defaults(chapter)
    preset = _SMALL | (_SHORT if "runs" in usual else {}) if profile == "quick" else {}
    return read_values(chapter, {k: v for k, v in {**preset, **given}.items() if k in usual})


def _execute(chapter: str, values: dict[str, Any], folder: Path, alone: bool) -> None:
    import jupytext
    import papermill

    start = time.monotonic()
    print(f"Running {chapter}", file=sys.stderr, flush=True)
    notebook, target = jupytext.read(bundle.BOOK / f"{chapter}.md"), folder / f"{chapter}.ipynb"
    notebook.metadata.pop("jupytext", None)
    jupytext.write(notebook, target)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    # A kernel named python3 may belong to another environment, so ours is put first.
    with tempfile.TemporaryDirectory() as scratch:
        from ipykernel.kernelspec import write_kernel_spec

        write_kernel_spec(Path(scratch) / "kernels" / "python3")
        previous, os.environ["JUPYTER_PATH"] = os.environ.get("JUPYTER_PATH", ""), scratch
        try:
            papermill.execute_notebook(
                target,
                target,
                values,
                cwd=scratch,
                progress_bar=alone and sys.stderr.isatty() and {"desc": chapter, "leave": False},
                request_save_on_cell_execute=False,
                extra_arguments=["--IPKernelApp.log_level=ERROR"],
            )
        except papermill.PapermillExecutionError as error:
            cause = f"{error.ename}: {error.evalue}"
            raise BuildError(f"a cell of {chapter} failed with {cause} (see {target})") from None
        finally:
            os.environ["JUPYTER_PATH"] = previous
    executed = jupytext.read(target)
    for name in ("input_path", "output_path"):  # they name folders of this machine
        executed.metadata.papermill.pop(name, None)
    jupytext.write(executed, target)
    print(f"Ran {chapter} in {duration(time.monotonic() - start)}", file=sys.stderr, flush=True)


def _stage(source: Path, chapters: Sequence[str]) -> None:
    """Copy what is not executed. The book's folder becomes the root, so pages sit at the top."""
    skipped = shutil.ignore_patterns(*(f"{chapter}.md" for chapter in bundle.CHAPTERS), ".*")
    shutil.copytree(bundle.BOOK, source / "book", ignore=skipped, copy_function=shutil.copyfile)
    (source / "data").mkdir()
    shutil.copyfile(bundle.DATA / "README.md", source / "data" / "README.md")
    config, toc = (
        yaml.safe_load(
            re.sub(r"(?<![\w-])book/", "", (bundle.ROOT / name).read_text(encoding="utf-8"))
        )
        for name in ("_config.yml", "_toc.yml")
    )
    config["execute"]["execute_notebooks"] = "off"
    if len(chapters) == 1:
        toc = {"format": "jb-book", "root": chapters[0], "chapters": [{"file": "bibliography"}]}
    for name, content in (("_config.yml", config), ("_toc.yml", toc)):
        (source / "book" / name).write_text(yaml.safe_dump(content), encoding="utf-8")


def _render(source: Path) -> Path:
    script = "from jupyter_book.cli.main import main; main()"
    command = [
        sys.executable,
        "-c",
        script,
        "build",
        "-W",
        "--keep-going",
        "-q",
        str(source / "book"),
    ]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        complaints = [
            re.sub(r"\x1b\[[\d;]*m", "", line)
            for line in result.stderr.splitlines()
            if re.search("WARNING|ERROR", line)
        ]
        raise BuildError("Sphinx failed:\n" + ("\n".join(complaints) or result.stderr))
    return source / "book" / "_build"


def _claim(out: Path) -> None:
    """Make sure that what the build replaces in ``out`` is not someone's own work."""
    if any(out.resolve().is_relative_to(folder) for folder in (bundle.DATA, bundle.BOOK)):
        raise ValueError(f"--out must not lie in {bundle.DATA} or {bundle.BOOK}")
    ours = (out / _STAMP).exists() or (out / "html" / ".buildinfo").exists()
    for name in ("html", "source", "notebooks", "results.json"):
        if (out / name).exists() and not ours:
            raise ValueError(f"{out / name} exists and was not made by dnlse: choose another --out")
    out.mkdir(parents=True, exist_ok=True)
    (out / _STAMP).touch()


def build(chapters: Sequence[str], out: Path, profile: str, given: Mapping[str, Any]) -> None:
    """Write ``out``/html, ``out``/notebooks and ``out``/results.json."""
    names = {name: None for chapter in chapters for name in defaults(chapter)}
    for name in given:
        typed.known(name, names)
    values = {chapter: _chapter_values(chapter, profile, given) for chapter in chapters}
    checked = [Parameters(chapter, each) for chapter, each in values.items()]
    _claim(out)
    if profile == "full":
        fresh = out.resolve() / "data"
        run_campaign(read_plan(bundle.DATA / PLAN, fresh), log=sys.stderr)
        shutil.copyfile(bundle.DATA / PLAN, fresh / PLAN)
        return build(
            chapters, out, "paper", {"archive": fresh, **given} if "archive" in names else given
        )

    # The last results go first, so that a build that fails cannot leave them to be taken for new.
    for name in ("html", "source", "notebooks"):
        shutil.rmtree(out / name, ignore_errors=True)
    (out / "results.json").unlink(missing_ok=True)
    source = out.resolve() / "source"
    _stage(source, chapters)
    for parameters in checked:
        if recipes := parameters.all_recipes():  # simulated here, where the terminal shows progress
            parameters.gather(recipes, sys.stderr)
    # Each chapter uses all cores for part of its time. A second one fills the gaps.
    at_once = min(2, len(chapters), worker_count(None))
    order = sorted(chapters, key=lambda chapter: chapter != _SLOWEST)
    run_all(_execute, [(x, values[x], source / "book", at_once == 1) for x in order], at_once)
    built = _render(source)
    for name in ("html", "results.json"):
        (built / name).rename(out / name)
    (out / "notebooks").mkdir()
    for chapter in chapters:
        (source / "book" / f"{chapter}.ipynb").rename(out / "notebooks" / f"{chapter}.ipynb")
    return shutil.rmtree(source)
