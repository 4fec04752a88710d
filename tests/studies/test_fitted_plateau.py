"""The paper's criterion for a plateau. Its calibration on the lattice is with the rules' tests."""

from dataclasses import replace

import numpy as np
import pytest

from dnlse import fit_decay
from dnlse.inference.estimates import TooFewData
from dnlse.studies.fitted_plateau import fit_plateaus
from tests.real_data import archived, cut
from tests.scorecard.made_up_fits import plateaus_like


def test_it_fits_every_run_at_the_length_of_the_shortest():
    ensembles = archived(energies=[1, 3])  # the second is the longer
    plateaus = fit_plateaus(reversed(ensembles.values()), seed=3)
    assert plateaus.t_max == ensembles[1].t_max < ensembles[3].t_max
    assert list(plateaus.fits) == [1, 3]
    assert plateaus.converged

    shortened = cut(ensembles[3], plateaus.t_max)
    direct = fit_decay(shortened.time, shortened.ks_entropy, seed=3)
    np.testing.assert_array_equal(plateaus.fits[3].samples["D_inf"], direct.samples["D_inf"])
    assert plateaus.misfit == plateaus.fits[1].misfit + direct.misfit


def test_the_mass_at_zero_counts_the_draws_below_the_limit():
    plateaus = plateaus_like({1: "-", 2: "+"})
    assert plateaus.mass_at_zero == {1: 0.06, 2: 0.04}
    assert replace(plateaus, near_zero=10).mass_at_zero == {1: 1, 2: 1}


@pytest.mark.parametrize("h, unit", [(0.5, 0.5), (1e-9, 2), (0, 2)])
def test_what_counts_as_zero_follows_the_hopping_unless_there_is_hardly_any(h, unit):
    ensemble = archived(energies=[1])[1].assign_attrs(h=h, g=4)
    assert fit_plateaus([ensemble]).near_zero == pytest.approx(0.05 * unit)


def test_one_chain_that_has_not_converged_spoils_them_all():
    plateaus = plateaus_like({1: "-", 2: "+"})
    plateaus.fits[2].converged = False
    assert not plateaus.converged


@pytest.mark.parametrize(
    "pattern, between",
    [
        ("---+++", (2, 3)),
        ("-+--++++", (3, 4)),  # a false alarm at low energy
        ("---+++-+", (2, 3)),  # a miss at high energy
        ("--+-++", (1, 4)),  # two lines are as good as each other
    ],
)
def test_where_the_plateau_appears(pattern, between):
    assert plateaus_like(dict(enumerate(pattern))).appears_between == between


@pytest.mark.parametrize("pattern", ["----", "++++", "++--", "-+-"])
def test_it_does_not_extrapolate(pattern):
    plateaus = plateaus_like(dict(enumerate(pattern)))
    with pytest.raises(TooFewData, match="low energies with no plateau"):
        _ = plateaus.appears_between
