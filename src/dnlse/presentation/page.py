"""What a chapter's cells use to write on their page.

Sentences that hold a computed number are made here at run time, so they are true of the run that
made the page, in the book and in JupyterLab alike. Results for the scorecard travel as metadata of
the output that shows them.
"""

import ast
import re
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import xarray as xr
from IPython.display import Markdown, clear_output, display

from ..experiments import netcdf
from ..experiments.ensemble import Ensemble
from ..experiments.statistics import Estimate, TooFewData
from ..physics.checks import AccuracyWarning
from ..physics.lattice import Lattice
from . import claims
from .parameters import Parameters, defaults
from .phrases import listing


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([*_|])", r"\\\1", text)


def unbroken(text: str) -> str:
    """Text in which a number stays on one line with its error or its per cent sign."""
    return re.sub(r" (?=[±%])|(?<=±) ", "\N{NO-BREAK SPACE}", text)


def say(text: str, **metadata: Any) -> None:
    """Write a paragraph of Markdown."""
    display(Markdown(unbroken(textwrap.dedent(text).strip())), metadata={"dnlse": metadata})


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of anything that prints."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table."""
    say(re.sub(r"(?<=\| )-(?=\d)", "−", markdown_table(header, rows)))


def or_dash(measure: Callable[[], object]) -> str:
    """A table's cell, which is a dash where the data are too few."""
    try:
        return str(measure())
    except TooFewData:
        return "–"


def inventory(ensembles: Sequence[xr.Dataset]) -> None:
    """Say what the ensembles are, and how accurate."""
    groups: dict[tuple[int, float], list[float]] = {}
    for data in ensembles:
        groups.setdefault((data.sizes["sample"], data.attrs["t_max"]), []).append(data.attrs["e"])
    rows = ([size, f"{t_max:g}", listing(energies)] for (size, t_max), energies in groups.items())
    table(["Trajectories", "Length", "Energies"], rows)
    e, a = (max(float(x[name].max()) for x in ensembles) for name in ("energy_drift", "norm_drift"))
    redone = sum(int((data["step"] < data.attrs["dt"]).sum()) for data in ensembles)
    say(
        f"The largest drift of $e$ is {e:.1g}, in units of $ha$, and that of $a$ is {a:.1g}. "
        f"Trajectories that needed a smaller step: {redone}."
    )


@contextmanager
def if_enough_data() -> Iterator[None]:
    """Where the data are too few for what follows, say so in its place."""
    try:
        yield
    except TooFewData as reason:
        say(f"> **Too few data for this part:** {plain(str(reason))}.")


class _Missing:
    """Stands for a result that the data did not allow. Any use of it says why."""

    def __init__(self, reason: TooFewData) -> None:
        self._reason = reason

    def __getattr__(self, name: object = None) -> Any:
        raise self._reason

    __getitem__ = __iter__ = __len__ = __or__ = __getattr__


def attempt(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """Call an analysis. If the data are too few, the parts that use its result will say so."""
    try:
        return function(*args, **kwargs)
    except TooFewData as reason:
        return _Missing(reason)


def _injected_names(namespace: Mapping[str, Any]) -> list[str]:
    """The names that papermill was given. It does no more than warn of a misspelt one."""
    cells = [cell for cell in namespace.get("In", []) if cell.startswith("# Parameters\n")]
    statements = ast.parse(cells[-1]).body if cells else []
    return [ast.unparse(node.targets[0]) for node in statements if isinstance(node, ast.Assign)]


def _show_warning(message: Warning | str, category: type[Warning], *place: Any, **_: Any) -> None:
    if issubclass(category, AccuracyWarning):
        say(f"> **Caution:** {plain(str(message))}.")
    else:
        print(warnings.formatwarning(message, category, *place[:2]), file=sys.stderr)


class Chapter(Parameters):
    """The parameters of the running notebook, and its link to the scorecard."""

    def __init__(self, name: str, namespace: Mapping[str, Any]) -> None:
        names = [*defaults(name), *_injected_names(namespace)]
        super().__init__(name, {key: namespace.get(key) for key in names})
        warnings.showwarning = _show_warning
        setting = f"N = {self.n_sites}, h = {self.h:g}, g = {self.g:g}, a = {self.a:g}"
        note = (
            f"This page was computed with the paper's parameters: {setting}."
            if self.comparable
            else f"> **This page shows a small run, or other parameters than the paper's** "
            f"({setting}). Its numbers are right for that run, and are no test of the paper."
        )
        say(note, comparable=self.comparable)

    def ensembles(self, lattice: Lattice | None = None) -> list[xr.Dataset]:
        """An ensemble for each energy: from the archive, from an earlier run, or simulated now."""
        return self._load(self.recipes(lattice))

    def continuations(self) -> list[xr.Dataset]:
        """The archive's longer runs of these ensembles, unless ``t_max`` has set their length."""
        return self._load([] if self.t_max else self.stored.continuations(self.recipes()))

    def _load(self, recipes: list[Ensemble]) -> list[xr.Dataset]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)  # repeated below, to outlast the bar
            found = self.gather(recipes, sys.stderr)
        clear_output()
        for data in found:
            for problem in netcdf.shortcomings(data):
                warnings.warn(f"at e = {data.attrs['e']:g}, {problem}", AccuracyWarning, 2)
        return found

    def claim(self, key: str, ours: Estimate, verdict: str = "", converged: bool = True) -> None:
        """Judge one claim of the paper, here and on the scorecard."""
        claim = claims.CLAIMS[key]
        if claim.value is not None:
            verdict = claims.numerical(ours, claim.value, claim.rounding)
        verdict = verdict if converged else claims.UNDECIDED
        verdict = verdict if self.comparable else claims.NOT_COMPARABLE
        shown = f"{ours}{'' if converged else ' (chain not converged)'}"
        row = {
            "id": key,
            "value": ours.value,
            "error": ours.error,
            "ours": shown,
            "verdict": verdict,
        }
        measure = f" ({plain(claim.measure)})" if claim.measure else ""
        text = f"*{plain(claim.says)}.* We find {shown}{measure}."
        say(f"> **Scorecard: {verdict}.** {text}", row=row)

    def finding(self, text: str, first: bool = False) -> None:
        """Write a conclusion, which the opening page repeats: in order, or ``first`` of all."""
        say(text, finding=" ".join(text.split()), first=first)
