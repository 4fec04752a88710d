"""Plan files: a list of ensembles, in YAML."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ..inputs import checks
from ..inputs import typed_values as typed
from ..inputs.spelling import known
from ..inputs.states_file import read_coefficients
from ..physics.lattice import Lattice
from .recipe import Ensemble
from .store import Store

_REQUIRED = ("n_sites", "energies", "n_samples", "t_max")
DEFAULTS = {
    "h": 1,
    "g": 2,
    "potential": 0,
    "boundary": "periodic",
    "a": 1,
    "seed": 0,
    "dt": None,
    "tangent": True,
    "folder": "",
}


def _coefficients(name: str, value: Any, size: int, home: Path) -> Any:
    """One number, or else ``size`` of them in a list or in a file."""
    if isinstance(value, str) and value.lstrip().startswith("["):
        value = typed.split_list(name, value)
    if isinstance(value, list):
        return [typed.number(name, item) for item in value]
    try:
        return typed.number(name, value)
    except ValueError:
        path = home / checks.path(str(value))
        has_file_suffix = path.suffix[1:2].isalpha()  # V.txt has one, and 1.5x has not
        if not path.is_file() and not has_file_suffix:
            raise  # it is a mistyped number
    return read_coefficients(path, size)


def typed_lattice(values: Mapping[str, Any], home: Path = Path()) -> Lattice:
    """The lattice of a set of typed values. Files are looked for from ``home``."""
    boundary = known(str(values["boundary"]).lower(), ("periodic", "open"), "boundary")
    n_sites = typed.whole("n_sites", values["n_sites"])
    n_bonds = n_sites if boundary == "periodic" else n_sites - 1
    return Lattice(
        n_sites,
        h=_coefficients("h", values["h"], n_bonds, home),
        g=_coefficients("g", values["g"], n_sites, home),
        potential=_coefficients("potential", values["potential"], n_sites, home),
        boundary=boundary,
    )


def run_settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """How many states of an ensemble are followed, and how, from a set of typed values."""
    return {
        "n_samples": typed.whole("n_samples", values["n_samples"]),
        "t_max": typed.number("t_max", values["t_max"]),
        "seed": typed.whole("seed", values["seed"]),
        "dt": None if values["dt"] is None else typed.number("dt", values["dt"]),
        "tangent": typed.boolean("tangent", values["tangent"]),
    }


def _subfolder(value: Any) -> Path:
    folder = Path(str(value))
    leaves = folder.is_absolute() or ".." in folder.parts or str(folder).startswith("~")
    if leaves or not isinstance(value, str):
        raise ValueError(f"folder must lie inside the output folder, not at {folder}")
    return folder


def plan_row(row: Mapping[str, Any], out: Path, home: Path = Path()) -> list[Store]:
    """The ensembles that one set of typed values stands for, one for each energy."""
    for name in row:
        known(name, [*_REQUIRED, *DEFAULTS])
    values = DEFAULTS | {name: value for name, value in row.items() if value is not None}
    missing = [name for name in _REQUIRED if name not in values]
    if missing:
        raise ValueError(f"no value is given for {', '.join(missing)}")
    a = typed.number("a", values["a"])
    lattice = typed_lattice(values, home)
    settings = run_settings(values)
    folder = out / _subfolder(values["folder"])
    energies = typed.numbers("energies", values["energies"])
    return [Store(Ensemble(lattice, e, a, **settings), folder) for e in energies]


def read_plan(path: Path, out: Path) -> list[Store]:
    """The ensembles of a plan, in order. Values above ``ensembles:`` hold for every row."""
    shared = typed.read_yaml(path)
    rows = shared.pop("ensembles", [{}])
    if not (rows and isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise ValueError(f"{path}: ensembles must be a list of rows, each of names and values")
    try:
        for name in shared:
            known(name, [*_REQUIRED, *DEFAULTS, "ensembles"])
        return [store for row in rows for store in plan_row(shared | row, out, path.parent)]
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def plan_text(stores: Iterable[Store], out: Path) -> str:
    """A plan of these ensembles. It spells out their coefficients, and so needs no other file."""
    rows = []
    for store in stores:
        row = asdict(store.ensemble)
        del row["initial"]
        row |= {name: np.asarray(value).tolist() for name, value in row.pop("lattice").items()}
        row["energies"] = row.pop("e")
        row["folder"] = store.path.parent.relative_to(out).as_posix()
        rows.append(row)
    return yaml.safe_dump({"ensembles": rows}, default_flow_style=None, sort_keys=False)
