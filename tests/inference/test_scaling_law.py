"""`fit_scaling`, on ensembles that obey the law with other constants than the paper's."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from dnlse import fit_scaling

TRUTH = {"c0": -0.2, "b0": 1.5, "C": 0.25, "B": 0.9}
TIMES = np.geomspace(100, 11200, 21)


def obeying_the_law(bend=0.0):
    """Independent Gaussians whose spread has the paper's form, in the variable e + bend·e²."""
    rng = np.random.default_rng(0)
    ensembles = {}
    for e in np.arange(0, 2.5, 0.4):
        x = e + bend * e**2
        amplitude = np.exp(TRUTH["c0"] * x + TRUTH["b0"])
        exponent = TRUTH["C"] * x - TRUTH["B"]
        ensembles[e] = amplitude * TIMES**exponent * rng.standard_normal((150, TIMES.size))
    return ensembles


@pytest.mark.statistical
@pytest.mark.parametrize("log, power", [(True, 1), (False, 1), (True, 2)])
def test_the_procedure_recovers_known_constants(log, power):
    constants = fit_scaling(TIMES, obeying_the_law(), log=log, power=power).constants
    for name, value in TRUTH.items():
        assert abs(constants[name].sigmas_from(power * value)) < 4
    assert abs(constants["e_star"].sigmas_from(3.6)) < 4
    assert constants["e_star"].error < 0.2


@pytest.mark.statistical
@pytest.mark.parametrize("bend", [0, 0.2])
def test_a_misfit_is_found_only_where_the_law_is_false(bend):
    misfits = fit_scaling(TIMES, obeying_the_law(bend)).misfits
    failing = [name for name, misfit in misfits.items() if misfit.p_value < 1e-5]
    assert failing == (["ln D", "gamma"] if bend else [])


@pytest.mark.statistical
def test_the_fit_to_d_itself_is_that_of_scipy():
    ensembles = obeying_the_law(bend=0.2)
    final_spreads = [entropies[:, -1].std(ddof=1) for entropies in ensembles.values()]
    expected, _ = curve_fit(lambda e, b, c: np.exp(b + c * e), list(ensembles), final_spreads)
    law = fit_scaling(TIMES, ensembles, log=False)
    assert [law.b[-1].value, law.c[-1].value] == pytest.approx(expected, rel=1e-3)


@pytest.mark.statistical
def test_a_coefficient_that_is_not_linear_in_ln_t_is_found():
    with_plateau = {e: x * (1 + TIMES / 1000) for e, x in obeying_the_law().items()}
    misfits = fit_scaling(TIMES, with_plateau).misfits
    assert misfits["b"].p_value < 1e-5 < misfits["c"].p_value


@pytest.mark.statistical
def test_the_exponent_on_the_fitted_line_allows_for_the_covariance_of_b_and_c():
    law = fit_scaling(TIMES, obeying_the_law())
    middle = law.exponent(1.2)
    assert abs(middle.sigmas_from(TRUTH["C"] * 1.2 - TRUTH["B"])) < 4
    # In the middle of the window, the line is the mean of the seven separate exponents.
    assert middle.error == pytest.approx(law.gamma[0].error / np.sqrt(7), rel=0.25)
