"""Real trajectories from the archive, and known effects to add to them.

Real ensembles have heavy tails and long memories that synthetic ones lack, so a rule is calibrated
on these. Files are read once and shared among tests: never change an ensemble in place.
"""

from functools import cache

import numpy as np

from dnlse import Lattice
from dnlse.ensembles.archive import Archive
from dnlse.inputs import bundle
from dnlse.studies.plateau_bound import with_plateau


@cache
def _archive():
    return Archive(bundle.DATA)


@cache
def _read(recipe):
    return _archive().find(recipe)


def _recipes(n_sites):
    return _archive().recipes(Lattice(n_sites), a=1.0, seed=0)


def cut(ensemble, t_max):
    """The ensemble as it was at ``t_max``, or all of it if that is None or beyond its end."""
    if t_max is None or t_max >= ensemble.t_max:
        return ensemble
    return ensemble.sel(time=slice(t_max)).assign_attrs(t_max=t_max)


def archived(n_sites=100, t_max=None, energies=None):
    """``{e: ensemble}`` for the paper's ring, as ``page.ensembles()`` gives it, cut at t_max."""
    wanted = [recipe for recipe in _recipes(n_sites) if energies is None or recipe.e in energies]
    return {recipe.e: cut(_read(recipe), t_max) for recipe in wanted}


def archived_folder(folder=""):
    """Every ensemble in one folder of the archive, such as "orbits"."""
    return [_read(store.ensemble) for store in _archive().within(folder)]


def longest_run(e, n_sites=100):
    """The longest archived ensemble with S_KS at one energy."""
    recipes = [store.ensemble for store in _archive().within("")]
    matching = [recipe for recipe in recipes if (recipe.e, recipe.lattice.n_sites) == (e, n_sites)]
    return _read(max(matching, key=lambda recipe: recipe.t_max))


def with_jump(ensembles, at, height, seed=0):
    """``{e: ensemble}`` with a plateau of this height added at every energy from ``at`` up."""
    rng = np.random.default_rng(seed)
    return {
        e: with_plateau(ensemble, height, rng) if e >= at else ensemble
        for e, ensemble in ensembles.items()
    }
