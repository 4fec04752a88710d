"""Build the book or some chapters: check the parameters, execute the notebooks, make the pages."""

import math
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..ensembles.archive import PLAN
from ..ensembles.plan import read_plan
from ..ensembles.processes import limit_parallel_map, run_all, worker_count
from ..ensembles.running import run_campaign
from ..inputs import bundle
from ..inputs.spelling import known
from . import staging
from .execution import execute
from .outputs import opening_picture, read_cells
from .parameters import Parameters, defaults, read_values
from .pdf import PDF_NAME, find_browser

# The profile "quick": for every chapter, and besides for those that simulate ensembles.
_QUICK = {"n_sites": 24, "n_samples": 16, "use_archive": False, "n_synthetic": 2, "hmc": False}
_QUICK_ENSEMBLES = {"t_max": 2000, "t_cut": 200, "sizes": [12]}

# The slowest chapters start first, so that both cores stay busy to the end.
_SLOWEST = ("critical-fit", "walk", "your-lattice", "thermodynamics", "sampling", "lyapunov")
# Most of a chapter's work is on one core, and the slowest chapter holds over a quarter of all the
# work. So more chapters at once would gain little, and the other cores serve their parallel parts.
_CHAPTERS_AT_ONCE = 3

# What a build replaces in its output folder, and the file that marks the folder as ours.
_PRODUCTS = ("html", "notebooks", "results.json", "opening.png", PDF_NAME)
_STAMP = ".made-by-dnlse"


def _chapter_values(chapter: str, profile: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the profile's and the user's values that a chapter has parameters for."""
    declared = defaults(chapter)
    values: dict[str, Any] = {}
    if profile == "quick":
        values |= _QUICK
        if "runs" in declared:
            values |= _QUICK_ENSEMBLES
    values |= given
    return read_values(chapter, {name: values[name] for name in values if name in declared})


def _our_products(out: Path) -> Sequence[str]:
    """The names in ``out`` that an earlier build of this book may have written."""
    if (out / _STAMP).exists():
        return _PRODUCTS
    if (out / "html" / "_static" / "book.css").exists():  # plain `jupyter-book build` has no stamp
        return ("html", "results.json")
    return ()


def _reserve(out: Path) -> None:
    """Make sure that what the build replaces in ``out`` is not someone's own work."""
    if any(out.resolve().is_relative_to(folder) for folder in (bundle.DATA, bundle.BOOK)):
        raise ValueError(f"--out must not lie in {bundle.DATA} or {bundle.BOOK}")
    ours = _our_products(out)
    for name in _PRODUCTS:
        if (out / name).exists() and name not in ours:
            raise ValueError(f"{out / name} exists and was not made by dnlse: choose another --out")
    out.mkdir(parents=True, exist_ok=True)
    (out / _STAMP).touch()


def _remove_products(out: Path) -> None:
    """A build that fails must not leave the last one's results to be taken for new."""
    for name in _PRODUCTS:
        if (out / name).is_dir():
            shutil.rmtree(out / name, ignore_errors=True)
        else:
            (out / name).unlink(missing_ok=True)


def _simulate_archive(folder: Path) -> None:
    """Compute the whole archive again, and put the plan and the files it refers to beside it."""
    run_campaign(read_plan(bundle.DATA / PLAN, folder), log=sys.stderr)
    for path in [bundle.DATA / PLAN, *bundle.DATA.rglob("*.txt")]:
        shutil.copyfile(path, folder / path.relative_to(bundle.DATA))


def _execute_chapters(values: Mapping[str, dict[str, Any]], book: Path) -> None:
    """Execute each chapter with its values, into a notebook in the staged ``book``."""
    order = [chapter for chapter in _SLOWEST if chapter in values]
    order += [chapter for chapter in values if chapter not in _SLOWEST]
    jobs = [
        (chapter, values[chapter], bundle.BOOK / f"{chapter}.md", book / f"{chapter}.ipynb")
        for chapter in order
    ]
    n_cores = worker_count(None)
    n_at_once = min(_CHAPTERS_AT_ONCE, len(jobs), n_cores)
    # Workers take seconds to start, which is wasted where the other chapters leave them no core.
    with limit_parallel_map(math.ceil(n_cores / n_at_once)):
        run_all(execute, jobs, n_at_once)


def _deliver(built: Path, chapters: Sequence[str], out: Path) -> None:
    """Move a finished build to ``out``. Its notebooks are those that the pages offer."""
    notebooks = [built / "html" / "_sources" / f"{chapter}.ipynb" for chapter in chapters]
    (out / "notebooks").mkdir()
    for path in notebooks:
        shutil.copy(path, out / "notebooks")
    if picture := opening_picture(read_cells(notebooks)):
        (out / "opening.png").write_bytes(picture)
    if (built / "html" / PDF_NAME).exists():  # the site keeps its own copy, to be published whole
        shutil.copy(built / "html" / PDF_NAME, out)
    for name in ("html", "results.json"):
        shutil.move(built / name, out / name)


def build(
    chapters: Sequence[str], out: Path, profile: str, given: Mapping[str, Any], pdf: bool = False
) -> None:
    """Write ``out``/html, ``out``/notebooks and ``out``/results.json.

    Args:
        chapters: all of them for the whole book. Fewer get their own pages and the bibliography.
        out: the folder to write to.
        profile: one of ``bundle.PROFILES``.
        given: the user's parameters. Each goes to every chapter that has it.
        pdf: whether to write ``out``/dnlse.pdf too.
    """
    # Whatever can be refused is refused before anything is computed.
    declared = {name: None for chapter in chapters for name in defaults(chapter)}
    for name in given:
        known(name, declared)
    values = {chapter: _chapter_values(chapter, profile, given) for chapter in chapters}
    checked = [Parameters(chapter, values[chapter]) for chapter in chapters]
    if pdf:
        find_browser()
    _reserve(out)

    if profile == "full":
        archive = out.resolve() / "data"
        _simulate_archive(archive)
        if "archive" in declared:
            given = {"archive": archive, **given}
        build(chapters, out, "paper", given, pdf)
        return

    _remove_products(out)
    for parameters in checked:
        if recipes := parameters.unarchived():  # simulated here, where the terminal shows progress
            parameters.gather(recipes, sys.stderr)

    # Sphinx and papermill read [ ] and { } in a path as patterns, so they work in a plain folder.
    with tempfile.TemporaryDirectory(prefix="dnlse-") as scratch:
        book = staging.stage(Path(scratch), chapters, pdf)
        _execute_chapters(values, book)
        print("Making the pages", file=sys.stderr, flush=True)
        built = staging.render(book)
        if pdf:
            print("Printing the PDF", file=sys.stderr, flush=True)
            staging.print_pdf(built, chapters)
        _deliver(built, chapters, out)
