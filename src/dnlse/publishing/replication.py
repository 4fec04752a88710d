"""Replicate the paper from nothing: new ensembles, its five chapters, and a comparison.

The new ensembles go into a folder with a plan, which the chapters then take for their archive.
``python -m dnlse.publishing.replication`` analyses the real archive in the same way, and adds the
result to the snapshot. That is the baseline of `dnlse.scorecard.comparison`.
"""

import json
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from .. import paper
from ..ensembles.archive import PLAN, Archive
from ..ensembles.plan import read_plan
from ..ensembles.recipe import Ensemble
from ..ensembles.running import run_campaign
from ..inputs import bundle
from ..inputs.bundle import BuildError
from ..physics.lattice import Lattice
from ..scorecard.claims import claims
from ..scorecard.comparison import MOVED, Row, compare, report
from ..scorecard.snapshot import SNAPSHOT, Results, load
from .build import build
from .output_folder import check_free
from .parameters import defaults

ARCHIVE_SEED = 0
_BASELINE = "replication_baseline"  # its key in the snapshot
_STAMP = ".replication"  # marks an output folder as ours

# All are energies of the archive, so that the baseline can be had from it.
_ENERGIES = (
    *(-0.5, 1, 1.5, 2, 2.3, 2.5),  # the window in which the paper fits its scaling law
    *(2.6, 2.7, 2.75, 2.8, 3),  # round its onset
    *(3.25, 4.5, 6.7),  # above that, up to its highest energy
)


@dataclass(frozen=True)
class Design:
    """What a replication simulates and builds. The defaults are the paper's own ensembles."""

    energies: tuple[float, ...] = _ENERGIES
    n_sites: int = paper.N_SITES
    n_samples: int = paper.N_SAMPLES
    t_max: float = paper.T_MAX
    chapters: tuple[str, ...] = (
        "thermodynamics",
        "sampling",
        "lyapunov",
        "ensemble",
        "critical-fit",
    )

    def recipes(self, seed: int) -> list[Ensemble]:
        """An ensemble for each energy."""
        ring = Lattice(self.n_sites, paper.H, paper.G)
        return [Ensemble(ring, e, paper.A, self.n_samples, self.t_max, seed) for e in self.energies]

    def summary(self) -> str:
        """The ensembles in words."""
        energies = ", ".join(f"{e:g}" for e in self.energies)
        return (
            f"{self.n_samples} states of {self.n_sites} sites, followed to t = {self.t_max:g}, "
            f"at e = {energies}"
        )


PAPERS_ENSEMBLES = Design()


def _write_plan(folder: Path, recipes: Sequence[Ensemble]) -> Path:
    rows = [
        {
            "n_sites": recipe.lattice.n_sites,
            "energies": recipe.e,
            "n_samples": recipe.n_samples,
            "t_max": recipe.t_max,
            "seed": recipe.seed,
        }
        for recipe in recipes
    ]
    plan = {"h": paper.H, "g": paper.G, "a": paper.A, "ensembles": rows}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / PLAN).write_text(yaml.safe_dump(plan, sort_keys=False), encoding="utf-8")
    return folder / PLAN


def _build_rows(chapters: Sequence[str], data: Path, out: Path, **given: Any) -> list[Row]:
    """Build chapters from the ensembles in ``data`` and from no others."""
    build(chapters, out, "paper", {"archive": data, "runs": data, **given})
    rows: list[Row] = load(out / "results.json")["rows"]
    return rows


def _copy_from_archive(design: Design, archive: Path, folder: Path) -> None:
    """Make ``folder`` an archive that has the design's energies alone. Runs keep their length."""
    stored = Archive(archive)
    sources = []
    for recipe in design.recipes(ARCHIVE_SEED):
        source = stored.source(recipe)
        if source is None:
            raise BuildError(f"the archive lacks {recipe.file_name}, which the baseline needs")
        sources.append(source)
    _write_plan(folder, [source.ensemble for source in sources])
    for source in sources:
        shutil.copyfile(source.path, folder / source.path.name)


def record_baseline(
    design: Design = PAPERS_ENSEMBLES, archive: Path = bundle.DATA, snapshot: Path = SNAPSHOT
) -> None:
    """Add to the snapshot what the archive gives at the design's energies and length."""
    chapters = [chapter for chapter in design.chapters if "archive" in defaults(chapter)]
    with tempfile.TemporaryDirectory(prefix="dnlse-") as scratch:
        data = Path(scratch) / "data"
        _copy_from_archive(design, archive, data)
        rows = _build_rows(
            chapters,
            data,
            Path(scratch) / "book",
            n_sites=design.n_sites,
            n_samples=design.n_samples,
            t_max=design.t_max,
            seed=ARCHIVE_SEED,
        )
    fields = ("id", "value", "error", "ours", "verdict")
    results = load(snapshot)
    results[_BASELINE] = {
        "ensembles": design.summary(),
        "rows": [{field: row[field] for field in fields} for row in rows],
    }
    text = json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False)
    snapshot.write_text(text + "\n", encoding="utf-8")


def check_snapshot(results: Results, design: Design) -> None:
    """Refuse a snapshot that the replication could not be compared with, before it is computed."""
    has_baseline = results.get(_BASELINE, {}).get("ensembles") == design.summary()
    has_every_row = {row["id"] for row in results["rows"]} == set(claims())
    if not (has_baseline and has_every_row):
        raise BuildError("the snapshot is of other claims or ensembles: run 'make snapshot' first")


def replicate(
    seed: int, out: Path, design: Design = PAPERS_ENSEMBLES, snapshot: Path = SNAPSHOT
) -> None:
    """Write ``out``/data, ``out``/book and ``out``/comparison.txt, and fail if a row has moved."""
    out = out.resolve()
    check_free(out, ("data", "book", "comparison.txt"), _STAMP)
    data = out / "data"
    recipes = design.recipes(seed)
    recorded = load(snapshot)
    check_snapshot(recorded, design)

    print(f"Seed {seed}: {design.summary()}.")
    if seed == ARCHIVE_SEED:
        print("That is the archive's own seed, so these random numbers are not new.")
    print("The ensembles come first. The chapters then take a few minutes more.", flush=True)
    out.mkdir(parents=True, exist_ok=True)
    (out / _STAMP).touch()
    run_campaign(read_plan(_write_plan(data, recipes), data), log=sys.stdout)

    fresh = _build_rows(design.chapters, data, out / "book", n_sites=design.n_sites, seed=seed)
    comparisons = compare(recorded["rows"], recorded[_BASELINE]["rows"], fresh)
    text = report(comparisons)
    table = out / "comparison.txt"
    table.write_text(text + "\n", encoding="utf-8")
    print(f"\nPages: {out / 'book' / 'html' / 'index.html'}\nTable: {table}\n\n{text}", flush=True)
    moved = [x.book["id"] for x in comparisons if x.outcome == MOVED]
    if moved:
        raise BuildError(f"with seed {seed}, {len(moved)} row(s) moved: {', '.join(moved)}")


if __name__ == "__main__":
    record_baseline()
    print(f"Added the baseline of a replication to {SNAPSHOT}")
