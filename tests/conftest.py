import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from dnlse import Lattice, sample_microcanonical
from dnlse._garbage import collect_garbage_rarely
from dnlse.cli import main

collect_garbage_rarely()


def pytest_addoption(parser):
    parser.addoption("--built", type=Path, help="check the pages of this build, not of a new one")
    parser.addoption("--reseed", type=int, metavar="N", help="give every seed other random numbers")


def pytest_configure(config):
    """With ``--reseed N``, mix N into the seed of every generator that this process makes.

    Equal seeds still give equal numbers. A worker or a notebook's kernel keeps its usual ones.
    """
    salt = config.getoption("reseed")
    if salt is None:
        return
    default_rng = np.random.default_rng

    def reseeded(seed=None):
        if seed is None or isinstance(seed, np.random.Generator):
            return default_rng(seed)
        return default_rng([default_rng(seed).integers(2**63), salt])

    np.random.default_rng = reseeded


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each file's tests on one worker, so that what they share is made and compiled once.

    The slowest go first, so that all workers stay busy to the end. Those that need the whole quick
    book belong to the sweep.
    """
    items.sort(key=lambda item: not item.get_closest_marker("book"))
    for item in items:
        if {"built", "wheel_build"} & set(item.fixturenames):
            item.add_marker(pytest.mark.sweep)
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}.{item.path.stem}"))


@pytest.fixture(scope="session")
def state():
    """A microcanonical state, with its lattice."""

    def draw(n_sites, e=1.5, h=1.0, g=2.0, a=1.0):
        lattice = Lattice(n_sites, h, g)
        return lattice, sample_microcanonical(lattice, e, a, seed=1).states[0]

    return draw


@pytest.fixture(scope="session")
def uneven():
    """A lattice on which no two sites or bonds are alike, and a random state of it."""

    def draw(n_sites, boundary="periodic", seed=0):
        rng, bonds = np.random.default_rng(seed), n_sites - (boundary == "open")
        h, g = rng.uniform(-1, 1, bonds), rng.uniform(-1, 2, n_sites)
        lattice = Lattice(n_sites, h, g, rng.uniform(-1, 1, n_sites), boundary)
        return lattice, rng.normal(0, 0.7, 2 * n_sites).view(complex)

    return draw


@pytest.fixture
def blas_threads(monkeypatch):
    """Allow BLAS two threads, and collect how many it has whenever ``module.name`` is called."""

    def watch(module, name):
        threads, original = set(), getattr(module, name)

        def spy(*args, **options):
            threads.update(pool["num_threads"] for pool in threadpool_info())
            return original(*args, **options)

        monkeypatch.setattr(module, name, spy)
        return threads

    with threadpool_limits(2):
        yield watch


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def python():
    """Run code in a fresh process, and return what it prints."""
    preamble = "from dnlse._garbage import collect_garbage_rarely\ncollect_garbage_rarely()"

    def run(code, **options):
        code = f"{preamble}\n{code}"
        result = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, check=False, **options
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    return run
