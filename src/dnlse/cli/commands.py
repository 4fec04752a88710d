"""What each command of `dnlse.cli` does. Each imports just what it needs."""

import sys
import tempfile
import uuid
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..inputs import bundle
from ..inputs import typed_values as typed

if TYPE_CHECKING:
    from ..ensembles.recipe import Ensemble


def _given_parameters(options: Namespace) -> dict[str, Any]:
    """Those of ``-f``, and over them those of ``-p``."""
    from_file = typed.read_yaml(options.f) if options.f else {}
    given = from_file | dict(options.p or [])
    return {name: value for name, value in given.items() if value is not None}


def book(options: Namespace) -> None:
    """Build every chapter."""
    from ..publishing.build import build
    from ..publishing.pdf import PDF_NAME

    out = options.out or Path("_build")
    build(bundle.CHAPTERS, out, options.profile, _given_parameters(options), pdf=options.pdf)
    print(f"Book:      {out / 'html' / 'index.html'}")
    if options.pdf:
        print(f"PDF:       {out / PDF_NAME}")
    print(f"Notebooks: {out / 'notebooks'}")
    print(f"Results:   {out / 'results.json'}")


def chapter(options: Namespace) -> None:
    """Build one chapter."""
    from ..publishing.build import build
    from ..publishing.declared import name_of

    name = name_of(options.name)
    out = options.out or Path("_build") / name
    build((options.name,), out, options.profile, _given_parameters(options))
    print(f"Page:      {out / 'html' / name}.html")
    print(f"Notebook:  {out / 'notebooks' / name}.ipynb")
    print(f"Results:   {out / 'results.json'}")


def replicate(options: Namespace) -> None:
    """Simulate the paper's ensembles afresh, and compare what they give with the book."""
    from ..publishing.replication import replicate

    seed = typed.whole("seed", options.seed)
    replicate(seed, options.out or Path("_build") / "replication" / f"seed{seed}")


def _report_states(path: Path, ensemble: "Ensemble") -> None:
    """Say what a file of initial states was read as."""
    lattice, states = ensemble.lattice, ensemble.initial
    assert states is not None
    print(f"{path} holds {len(states)} state(s) of {lattice.n_sites} sites:")
    for name, totals in (("e", lattice.energy(states)), ("a", lattice.norm(states))):
        low, high = (f"{total / lattice.n_sites:.7g}" for total in (totals.min(), totals.max()))
        spread = f" to {high}, so D will not be that of one microcanonical ensemble"
        print(f"  {name} = {low}{spread if high != low else ''}")


def simulate(options: Namespace) -> None:
    """Compute ensembles, or go on with them."""
    from ..ensembles.manifest import keeping_manifest
    from ..ensembles.plan import plan_row, read_plan
    from ..ensembles.running import run_campaign

    out = options.out or Path(tempfile.gettempdir(), uuid.uuid4().hex)  # a dry run's is never made
    if options.plan:
        stores = read_plan(options.plan, out)
    else:
        stores = plan_row(options.values | {"initial": options.initial}, out)
    if options.initial:
        _report_states(options.initial, stores[0].ensemble)
    workers = None if options.workers is None else typed.whole("workers", options.workers)
    if options.dry_run:
        from .dry_run import describe

        describe(stores, workers)
        return
    with keeping_manifest(stores, out) if options.plan else nullcontext():
        run_campaign(stores, workers, options.scheduler, sys.stdout)
    print(f"{len(stores)} ensemble(s) complete in {out}")


def plot(options: Namespace) -> None:
    """Draw ensembles."""
    from .run_picture import plot_runs

    plot_runs(options.files, options.out)
    print(f"Wrote {options.out}")


def verify(options: Namespace) -> None:
    """Check an archive against this code."""
    from ..ensembles.verify import verify

    problems = verify(options.data, print, options.allow_pending)
    if problems:
        raise bundle.BuildError(f"the archive has {len(problems)} problem(s)")
    print("The archive comes from this code.")
