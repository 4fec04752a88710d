import ast
import importlib
import pkgutil
from pathlib import Path

import dnlse
from dnlse import page, studies

LAYERS = [  # from the bottom up
    {"paper", "inputs"},
    {"physics", "compiled"},
    {"sampling", "dynamics"},
    {"inference", "ensembles", "own_models"},
    {"studies"},
    {"scorecard"},
    {"publishing"},
    {"cli", "page"},
]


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


def imported_packages(path, root):
    """The packages of dnlse, and the modules at its top, from which a file imports."""
    imported = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            reaches_top = path.parents[node.level - 1] == root
            if reaches_top and node.module:
                imported.add(node.module.partition(".")[0])
            elif reaches_top:
                imported.update(alias.name for alias in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "dnlse" not in ast.unparse(node), path  # it would escape this test
    return {name for name in imported if not name.startswith("_")}


def test_a_package_imports_only_from_the_layers_below_its_own():
    root = Path(dnlse.__file__).parent
    height = {name: number for number, layer in enumerate(LAYERS) for name in layer}
    for path in [*root.glob("[!_]*.py"), *root.glob("[!_]*/**/*.py")]:
        package = path.relative_to(root).parts[0].removesuffix(".py")
        for other in imported_packages(path, root) - {package}:
            assert height[other] < height[package], f"{path} imports {other}"


def test_the_manual_covers_every_public_name():
    manual = (Path(__file__).parents[1] / "book" / "api.md").read_text(encoding="utf-8")
    assert [name for name in dnlse.__all__ if f"dnlse.{name}\n" not in manual] == ["__version__"]
    assert all(f"dnlse.page.{name}\n" in manual for name in page.__all__)
    for study in pkgutil.iter_modules(studies.__path__, "dnlse.studies."):
        for name in importlib.import_module(study.name).__all__:
            assert f"{study.name}.{name}\n" in manual


def test_a_new_process_finds_the_kernels_compiled(python):
    code = (
        "import dnlse; ring = dnlse.Lattice(4); "
        "psi = dnlse.sample_microcanonical(ring, 1).states[0]; "
        "dnlse.evolve(ring, psi, 1); "
        "dnlse.lyapunov_spectrum(ring, psi, 1)"
    )
    exec(code, {})
    assert python(f"import sys; sys.stderr = sys.stdout; {code}") == ""
