"""What the cells of a chapter use to read their parameters and to write on their page.

Sentences that hold a computed number are set at run time, so they are true of the run that made
the page, in the book and in JupyterLab alike.
"""

import io
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

import xarray as xr
from IPython import get_ipython
from IPython.display import Image, display

from . import paper
from .compiled.jit import announcer
from .ensembles import accuracy, processes
from .ensembles.manifest import archive_checksum
from .inference.estimates import Estimate, TooFewData
from .inputs import bundle
from .inputs.checks import AccuracyWarning
from .physics.lattice import Lattice
from .publishing import figure_files, markdown, own_chapter, style
from .publishing.cells import Status, guard_cells
from .publishing.declared import check_injected_names
from .publishing.parameters import Parameters, defaults
from .scorecard.claims import score

__all__ = ["Page", "figure", "need", "paper", "parallel", "points", "say", "table"]

# Under this name a notebook keeps the lists that `Page` put in place of None, such as ``energies``.
# If the page is made again, they still stand for None.
_FILLED = "_dnlse_filled"


def _write(text: str, **metadata: Any) -> None:
    """Show Markdown under the cell. The build collects ``metadata`` from the executed notebook."""
    display({"text/markdown": markdown.typeset(text)}, raw=True, metadata={"dnlse": metadata})


def _one_line(text: str) -> str:
    return markdown.typeset(" ".join(text.split()))


def say(text: str, when: object = True, lead: bool = False) -> None:
    """Write a paragraph of Markdown. It steps aside unless ``when`` holds.

    A ``lead`` is also listed among the findings of ``results.json``.
    """
    text = textwrap.dedent(text).strip()
    if not when:
        _write("", withheld=text)
    elif lead:
        _write(text, finding=_one_line(text))
    else:
        _write(text)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Write a table. With a ``title`` it is folded away under it."""
    text = markdown.table(header, rows)
    if title:
        text = f"<details><summary>{title}</summary>\n\n{text}\n\n</details>"
    _write(text)


@contextmanager
def figure(columns: int = 1, rows: int = 1, height: float = 3.3, **options: Any) -> Iterator[Any]:
    """Give axes in the book's style, and show them at the end. ``options`` go to ``subplots``.

    A built page offers the figure as SVG, and its numbers as CSV, named by the labels you give.
    A label that begins with ``_`` names a series there, and stays out of the legend.
    """
    picture = io.BytesIO()
    with style.panels(columns, rows, height, **options) as (canvas, axes):
        yield axes if axes.size > 1 else axes[0]
        style.thin_crowded_labels(canvas)
        canvas.savefig(picture, format="png")
        note = figure_files.figure_note(canvas)
    display(Image(picture.getvalue()), metadata={"dnlse": note})


def points(axes: Any, estimates: Mapping[Any, Estimate], **options: Any) -> None:
    """Plot estimates against their keys, with error bars. ``options`` go to ``errorbar``."""
    values = [estimate.value for estimate in estimates.values()]
    errors = [estimate.error for estimate in estimates.values()]
    look = {"fmt": "o", "elinewidth": 1} | options
    axes.errorbar(list(estimates), values, errors, **look)


def need(condition: object, what: str) -> None:
    """End the cell with the note "it needs ``what``", unless ``condition`` holds."""
    if not condition:
        raise TooFewData(f"it needs {what}")


def parallel(function: Callable[[Any], Any], items: Iterable[Any]) -> dict[Any, Any]:
    """``{item: function(item) for item in items}``, on all cores."""
    items = list(items)
    return dict(zip(items, processes.parallel_map(function, items), strict=True))


def _show_caution(text: str) -> None:
    _write(f"> **Caution:** {markdown.plain(text)}.")


def _show_too_few_data(reason: str) -> None:
    _write(f"> **Too few data for this part:** {markdown.plain(reason)}.", too_few_data=reason)


def _show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    """Put a warning of ours on the page, and print any other as Python does."""
    if issubclass(category, AccuracyWarning):
        _show_caution(str(message))
    else:
        text = warnings.formatwarning(message, category, filename, lineno, line)
        print(text, end="", file=file or sys.stderr)


def _given_values(names: Iterable[str], namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters as the reader has set them, in the parameters cell or through papermill."""
    if _FILLED not in namespace:
        check_injected_names(namespace.get("In", []))
    given = {name: namespace[name] for name in names if name in namespace}
    filled = namespace.get(_FILLED, {})
    return {name: None if value is filled.get(name) else value for name, value in given.items()}


class Page:
    """The running chapter. Make it in the cell after the parameters, from ``globals()``.

    It checks the parameters, and sets each to its typed value, and ``energies`` to a list. From
    then on a cell whose data are too few ends with a note, and so do the cells that depend on it.

    A ``name`` that no chapter of the book has makes it a chapter of your own, which declares only
    the parameters that it uses.
    """

    lattice: Lattice  #: of the parameters ``n_sites``, ``h`` and ``g``
    comparable: bool  #: whether this is the paper's run; if not, the cells of that run do nothing
    archive_suffices: bool  #: whether this is the archive's system, and no other data are asked for

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        chapter = name if name in bundle.CHAPTERS else None
        names = list(defaults(chapter)) if chapter else own_chapter.declared_in(namespace)
        given = _given_values(names, namespace)
        self._run = Parameters(chapter, given)
        self.lattice = self._run.lattice
        self.comparable = self._run.comparable
        self.archive_suffices = self._run.archive_suffices()
        self._verdicts: dict[str, str] = {}

        values = self._run.values | {"energies": self._run.energies()}
        namespace.update({key: values[key] for key in names})
        namespace[_FILLED] = {key: namespace[key] for key in given if given[key] is None}

        warnings.showwarning = _show_warning
        announcer.wanted = False  # "compiling kernels" does not belong on a page
        if shell := get_ipython():
            guard_cells(shell, _show_too_few_data, is_papers_run=self.comparable)
        archive = self._run.stored
        checksum = archive_checksum(archive) if archive.files else None
        _write(self._note(), comparable=self.comparable, archive=checksum)

    def _note(self) -> str:
        """What sets this run apart from the book's, if anything does."""
        differences = "; ".join(self._run.differences())
        if self._run.is_own or not differences:
            return ""
        if self.comparable:
            return (
                f"> **This page repeats the paper's run with {differences}.** Its numbers and "
                "verdicts are its own. The discussion was written for the book's data, from which "
                "these may differ by chance."
            )
        return (
            f"> **This is a run of your own, with {differences}.** It shows the method and your "
            "results. The passages about the paper's run, with our findings, do not apply to it."
        )

    def like(self, e: float, lattice: Lattice | None = None) -> float:
        """The energy that plays, for these parameters, the part that e plays for the paper's."""
        return self._run.like(e, lattice)

    def ensembles(
        self, lattice: Lattice | None = None, energies: Sequence[float] | None = None
    ) -> dict[float, xr.Dataset]:
        """An ensemble for each energy: from the archive, from an earlier run, or simulated now.

        With the parameter ``results`` they are those of that file, and nothing is simulated.
        """
        if own := self._run.results:
            need(lattice in (None, self.lattice), "results on other lattices")
            need(set(energies or ()) <= set(own), "results at other energies")
            return {e: own[e] for e in energies or own}
        recipes = self._run.recipes(lattice, energies)
        # Only a new simulation would warn here. Below, a stored ensemble gets the same cautions.
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning), Status() as log:
            found = self._run.gather(recipes, log)
        energies_with: dict[str, list[str]] = {}
        for data in found:
            for problem in accuracy.shortcomings(data):
                energies_with.setdefault(problem, []).append(f"{data.e:g}")
        for problem, affected in energies_with.items():
            _show_caution(f"{problem}, at e = {', '.join(affected)}")
        return {float(data.e): data for data in found}

    def archived(self, folder: str = "") -> list[xr.Dataset]:
        """The ensembles in one folder of the archive that have this page's h, g and a.

        A chapter of the book gets none if the reader has changed ``energies``, ``n_samples`` or
        ``t_max``, unless these only choose among the reader's own ``results``.
        """
        return self._run.archived(folder)

    def name_runs(self, ensembles: Iterable[xr.Dataset]) -> None:
        """List, folded, the archive's files among these. The cell's rows then name them too."""
        if names := self._run.stored.names_of(ensembles):
            summary = "<summary>The runs of the archive behind these numbers</summary>"
            files = ", ".join(map(markdown.code, names))
            _write(f'<details class="runs">{summary}\n\n{files}\n\n</details>', runs=names)

    def claim(
        self,
        key: str,
        ours: Estimate,
        *evidence: Any,
        converged: bool = True,
        runs: Iterable[xr.Dataset] | None = None,
        **answers: str,
    ) -> None:
        """Judge a row of ``book/claims/<chapter>.yml``. ``evidence`` goes to its rule.

        A keyword named after a verdict, such as ``differs``, gives the answer in words for it, and
        ``answer`` gives one for any verdict. ``runs`` are the ensembles behind the row, where these
        are not all that its cell names.
        """
        row = score(key, ours, evidence, answers, converged=converged, comparable=self.comparable)
        if runs is not None:
            row["runs"] = self._run.stored.names_of(runs)
        self._verdicts[key] = row["verdict"]
        _write("", row=row)

    def verdict(self, key: str) -> str:
        """The verdict on a row that this page has judged, for a sentence that depends on it."""
        return self._verdicts[key]
