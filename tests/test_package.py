import ast
import importlib
import os
import pkgutil
from pathlib import Path

import dnlse
from dnlse import page, studies

FLOORS = {
    "inputs": 0,
    "physics": 0,
    "methods": 1,
    "ensembles": 2,
    "inference": 2,
    "studies": 3,
    "scorecard": 3,
    "publishing": 4,
    "page": 4,
    "cli": 4,
}
STRANGERS = {  # rooms that a room knows nothing of, though they are not above it
    "inputs": {"physics"},
    "ensembles": {"inference"},
    "inference": {"ensembles", "physics"},
}


def test_the_library_loads_no_notebook_or_plotting_stack(python):
    loaded = set(python("import sys; from dnlse import *; print(*sys.modules)").split())
    stack = {"matplotlib", "IPython", "papermill", "nbformat", "jupytext", "sphinx"}
    assert "numba" in loaded
    assert not loaded & stack


def test_a_refused_flag_loads_no_numerics(python):
    code = "import sys, dnlse.cli; dnlse.cli.main(['simulate', '--site']); print(*sys.modules)"
    loaded = python(code).split()
    assert "dnlse.cli" in loaded
    assert "numpy" not in loaded


def names_in_relative_imports(path):
    """Every word of a file's relative imports. An absolute import of dnlse would escape them."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            names.update((node.module or "").split("."))
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "dnlse" not in ast.unparse(node), path
    return names


def test_a_module_imports_only_from_its_own_floor_or_below():
    root = Path(dnlse.__file__).parent
    for path in root.glob("[!_]*/**/*.py"):
        room = path.relative_to(root).parts[0]
        above = {name for name, floor in FLOORS.items() if floor > FLOORS[room]}
        forbidden = above | STRANGERS.get(room, set())
        assert not names_in_relative_imports(path) & forbidden, path


def test_the_manual_covers_every_public_name():
    manual = (Path(__file__).parents[1] / "book" / "api.md").read_text(encoding="utf-8")
    assert [name for name in dnlse.__all__ if f"dnlse.{name}\n" not in manual] == ["__version__"]
    assert all(f"dnlse.page.{name}\n" in manual for name in page.__all__)
    for study in pkgutil.iter_modules(studies.__path__, "dnlse.studies."):
        for name in importlib.import_module(study.name).__all__:
            assert f"{study.name}.{name}\n" in manual


def test_compiling_is_announced_and_happens_once(python, tmp_path):
    code = (
        "import sys, dnlse; sys.stderr = sys.stdout; ring = dnlse.Lattice(4); "
        "dnlse.evolve(ring, dnlse.sample_microcanonical(ring, 1).states[0], 1)"
    )
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert python(code, env=env).count("compiling kernels") == 1
    assert python(code, env=env) == ""
