import numpy as np
import pytest

from dnlse import fit_scaling

TRUTH = {"c0": -0.2, "b0": 1.5, "C": 0.25, "B": 0.9}
TIMES = np.geomspace(100, 11200, 21)


def obedient(bend=0.0):
    """Independent Gaussians whose spread follows the paper's form, with other constants."""
    rng, (c0, b0, rise, fall) = np.random.default_rng(0), TRUTH.values()
    shifted = {e: e + bend * e**2 for e in np.arange(0, 2.5, 0.4)}
    return {
        e: rng.standard_normal((150, 21)) * np.exp(c0 * x + b0) * TIMES ** (rise * x - fall)
        for e, x in shifted.items()
    }


@pytest.mark.parametrize("log, power", [(True, 1), (False, 1), (True, 2)])
def test_the_procedure_recovers_known_constants(log, power):
    constants = fit_scaling(TIMES, obedient(), log=log, power=power).constants
    assert all(abs(constants[name].sigmas_from(power * x)) < 3.5 for name, x in TRUTH.items())
    assert abs(constants["e_star"].sigmas_from(3.6)) < 3.5
    assert constants["e_star"].error < 0.2


@pytest.mark.parametrize("bend", [0, 0.2])
def test_a_misfit_is_found_only_where_the_law_is_false(bend):
    misfits = fit_scaling(TIMES, obedient(bend)).misfits
    failing = [name for name, misfit in misfits.items() if misfit.p_value < 0.003]
    assert failing == (["ln D", "gamma"] if bend else [])
