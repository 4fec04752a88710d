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
from ..inputs.states_file import read_coefficients, read_states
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
    "record": [],
    "times": None,
    "initial": None,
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


def _names(name: str, value: Any) -> list[str]:
    """A list of words, typed as one text or as a list."""
    return value if isinstance(value, list) else typed.split_list(name, str(value))


def _times(value: Any, t_max: float) -> list[float] | None:
    """A list of times, or else ``every 0.5`` for evenly spaced ones from zero on."""
    if value is None or value == []:
        return value
    if not (isinstance(value, str) and value.lower().startswith("every")):
        return typed.numbers("times", value)
    name = "the interval of times"
    interval = checks.positive(name, typed.number(name, value[len("every") :].strip()))
    n_records = checks.count("the number of records", t_max // interval + 1, 0, checks.MAX_RECORDS)
    return (interval * np.arange(n_records)).tolist()


def _run_settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """How many states of an ensemble are followed, and how, from a set of typed values."""
    t_max = checks.positive("t_max", typed.number("t_max", values["t_max"]), checks.MAX_TIME)
    return {
        "n_samples": typed.whole("n_samples", values["n_samples"]),
        "t_max": t_max,
        "seed": typed.whole("seed", values["seed"]),
        "dt": None if values["dt"] is None else typed.number("dt", values["dt"]),
        "tangent": typed.boolean("tangent", values["tangent"]),
        "record": _names("record", values["record"]),
        "wanted_times": _times(values["times"], t_max),
    }


def _require(names: Iterable[str], given: Mapping[str, Any]) -> None:
    missing = [name for name in names if name not in given]
    if missing:
        raise ValueError(f"no value is given for {', '.join(missing)}")


def _from_states(given: Mapping[str, Any], home: Path) -> Ensemble:
    """The ensemble that starts from the states in a file."""
    _require(["t_max"], given)
    if "energies" in given or "a" in given:
        raise ValueError("the initial states fix e and a: leave out energies and a")
    n_sites = typed.whole("n_sites", given["n_sites"]) if "n_sites" in given else None
    if n_sites is not None:
        typed_lattice({**DEFAULTS, **given}, home)  # a bad lattice is then not blamed on the file
    states = read_states(home / checks.path(str(given["initial"])), n_sites)
    values = {**DEFAULTS, "n_sites": states.shape[1], "n_samples": len(states), **given}
    return Ensemble.from_states(typed_lattice(values, home), states, **_run_settings(values))


def _sampled(given: Mapping[str, Any], home: Path) -> list[Ensemble]:
    """One microcanonical ensemble for each energy."""
    _require(_REQUIRED, given)
    values = {**DEFAULTS, **given}
    a = typed.number("a", values["a"])
    lattice = typed_lattice(values, home)
    settings = _run_settings(values)
    energies = typed.numbers("energies", values["energies"])
    return [Ensemble(lattice, e, a, **settings) for e in energies]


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
    given = {name: value for name, value in row.items() if value is not None}
    ensembles = [_from_states(given, home)] if "initial" in given else _sampled(given, home)
    folder = out / _subfolder(given.get("folder", ""))
    return [Store(ensemble, folder) for ensemble in ensembles]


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


def states_path(store: Store, out: Path) -> Path:
    """Where the plan of an output folder keeps the initial states that a user gave."""
    return out / f"states{store.ensemble.identity['initial']}.npy"


def plan_text(stores: Iterable[Store], out: Path) -> str:
    """A plan of these ensembles. It spells out their coefficients, and so needs no file of them."""
    rows = []
    for store in stores:
        row = asdict(store.ensemble)
        row |= row.pop("lattice")
        row["energies"] = row.pop("e")
        row["times"] = row.pop("wanted_times")
        row["folder"] = store.path.parent.relative_to(out).as_posix()
        if row["initial"] is not None:
            row |= {"initial": states_path(store, out).name, "energies": None, "a": None}
        rows.append({name: np.asarray(x).tolist() for name, x in row.items() if x is not None})
    return yaml.safe_dump({"ensembles": rows}, default_flow_style=None, sort_keys=False)
