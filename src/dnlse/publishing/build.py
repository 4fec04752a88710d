"""Build the book or some chapters: check the parameters, execute the notebooks, make the pages."""

import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import chdir
from pathlib import Path
from typing import Any

from ..ensembles.archive import PLAN
from ..ensembles.plan import read_plan
from ..ensembles.processes import run_all, worker_count
from ..ensembles.running import run_campaign
from ..inputs import bundle
from ..inputs.spelling import known
from . import staging
from .declared import Chapter, chapter_settings, name_of, source_file
from .execution import execute
from .output_folder import check_free, check_writable, delivery
from .outputs import picture, read_notebook, tags, write_notebook
from .own_chapter import USUAL, asks_for_ensembles
from .parameters import Parameters, defaults, read_values
from .pdf import PDF_NAME, find_browser
from .tidying import set_parameters

# The profile "quick": for every chapter, and besides for those that simulate ensembles.
_QUICK = {"n_sites": 24, "n_samples": 16, "use_archive": False}
_QUICK_ENSEMBLES = {"t_max": 2000, "t_cut": 200, "sizes": [12]}


def chapter_values(chapter: Chapter, profile: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the profile's and the user's values that a chapter has parameters for."""
    declared = defaults(chapter)
    values: dict[str, Any] = {}
    if profile == "quick":
        values |= _QUICK
        if "runs" in declared:
            values |= _QUICK_ENSEMBLES
        values |= chapter_settings(chapter).get("quick", {})
        if given.get("results"):  # the reader's table is taken whole
            values = {x: values[x] for x in values if x not in ("n_samples", "t_max", "sizes")}
    values |= given
    return read_values(chapter, {name: values[name] for name in values if name in declared})


def _checked(chapter: Chapter, values: Mapping[str, Any]) -> Parameters:
    """The parameters as the chapter's page will find them."""
    if isinstance(chapter, str):
        return Parameters(chapter, values)
    every = defaults(chapter) | dict(values)
    with chdir(chapter.parent):  # where it runs, and where its default paths start
        return Parameters(None, {name: every[name] for name in every if name in USUAL})


def _simulate_archive(folder: Path) -> None:
    """Compute the whole archive again, and put the plan and the files it refers to beside it."""
    run_campaign(read_plan(bundle.DATA / PLAN, folder), log=sys.stderr)
    for path in [bundle.DATA / PLAN, *bundle.DATA.rglob("*.txt")]:
        shutil.copyfile(path, folder / path.relative_to(bundle.DATA))


def _execute_chapters(values: Mapping[Chapter, dict[str, Any]], book: Path) -> None:
    """Execute each chapter with its values, into a notebook in the staged ``book``."""
    # The slowest start first, so that all cores stay busy to the end.
    order = sorted(values, key=lambda chapter: -chapter_settings(chapter).get("seconds", 0))
    jobs = []
    for chapter in order:
        name = name_of(chapter)
        folder = chapter.parent if isinstance(chapter, Path) else None
        jobs.append((name, values[chapter], source_file(chapter), book / f"{name}.ipynb", folder))
    n_cores = worker_count(None)
    # Most of a chapter's work is on one core, and the slowest holds a quarter of all the work. So
    # more than three at once would gain little, and the other cores serve their parallel parts.
    n_at_once = min(3, len(jobs), n_cores)
    run_all(execute, jobs, n_at_once)


def _collect(built: Path, values: Mapping[Chapter, dict[str, Any]], folder: Path) -> None:
    """Move a finished build to ``folder``. Its notebooks are the pages', but with whole paths."""
    for name in ("html", "results.json"):
        shutil.move(built / name, folder / name)
    for chapter in values:
        file = f"{name_of(chapter)}.ipynb"
        notebook = read_notebook(folder / "html" / "_sources" / file)
        set_parameters(notebook, values[chapter])
        write_notebook(notebook, folder / "notebooks" / file)
        opening = [
            x for cell in notebook["cells"] if "opening" in tags(cell) for x in cell["outputs"]
        ]
        for png in filter(None, map(picture, opening)):
            (folder / "opening.png").write_bytes(png)  # for the README


def _add_pdf(folder: Path, chapters: Sequence[Chapter]) -> bundle.BuildError | None:
    """Print the pages in ``folder``. A failure is returned, since the pages are good without it."""
    print("Printing the PDF", file=sys.stderr, flush=True)
    try:
        staging.print_pdf(folder / "html", chapters)
    except (bundle.BuildError, OSError) as error:
        with (folder / "html" / "_static" / "book.css").open("a", encoding="utf-8") as style:
            style.write(f'a[href$="{PDF_NAME}"] {{ display: none !important; }}\n')
        return bundle.BuildError(f"the pages are made, but not the PDF: {error}")
    shutil.copy(folder / "html" / PDF_NAME, folder)  # the site keeps one, to be published whole
    return None


def build(
    chapters: Sequence[Chapter],
    out: Path,
    profile: str,
    given: Mapping[str, Any],
    pdf: bool = False,
) -> None:
    """Write ``out``/html, ``out``/notebooks and ``out``/results.json, all at the very end.

    Args:
        chapters: all of them for the whole book. Fewer get their own pages and the bibliography.
            A reader's own comes alone.
        out: the folder to write to.
        profile: one of ``bundle.PROFILES``.
        given: the user's parameters. Each goes to every chapter that has it.
        pdf: whether to write ``out``/dnlse.pdf too.
    """
    # Whatever can be refused is refused before anything is computed.
    declared = {name: None for chapter in chapters for name in defaults(chapter)}
    for name in given:
        known(name, declared)
    values = {chapter: chapter_values(chapter, profile, given) for chapter in chapters}
    checked = {chapter: _checked(chapter, values[chapter]) for chapter in chapters}
    if pdf:
        find_browser()
    products = ["html", "notebooks", "results.json", "opening.png", PDF_NAME]
    products += [f"notebooks/{name_of(chapter)}.ipynb" for chapter in chapters]
    check_free(out, products)
    check_writable(out, products)

    if profile == "full":
        archive = out.resolve() / "data"
        _simulate_archive(archive)
        if "archive" in declared:
            given = {"archive": archive, **given}
        build(chapters, out, "paper", given, pdf)
        return

    for chapter, parameters in checked.items():
        if isinstance(chapter, Path) and not asks_for_ensembles(chapter):
            continue
        if recipes := parameters.unarchived():  # simulated here, where the terminal shows progress
            parameters.gather(recipes, sys.stderr)

    with tempfile.TemporaryDirectory(prefix="dnlse-") as scratch:
        book = Path(scratch) / "book"
        _execute_chapters(values, book)
        print("Making the pages", file=sys.stderr, flush=True)
        staging.stage(book, checked, pdf)
        built = staging.render(book)
        with delivery(out) as folder:
            _collect(built, values, folder)
            failure = _add_pdf(folder, chapters) if pdf else None
    if failure:
        raise failure
