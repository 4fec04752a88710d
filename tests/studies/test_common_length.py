"""Which ensembles a study compares, and at what length."""

import numpy as np
import pytest
import xarray as xr

from dnlse.inference.estimates import TooFewData
from dnlse.studies.common_length import at_times, cut_to_common_length
from tests.real_data import archived, longest_run


def test_an_entropy_is_read_at_a_record_interpolated_between_two_and_unknown_beyond():
    entropy = [[1.0, 3.0, 4.0]]
    run = xr.Dataset({"ks_entropy": (("sample", "time"), entropy)}, {"time": [10.0, 20.0, 40.0]})
    read = at_times(run, np.array([5, 15, 20, 30, 50])).ks_entropy[0]
    np.testing.assert_array_equal(read, [np.nan, 2, 3, 3.5, np.nan])
    assert at_times(run.isel(time=[1]), 20).ks_entropy.item() == 3


def test_runs_shorter_than_the_chosen_length_are_left_out():
    t_max, runs = cut_to_common_length(archived(energies=[1, 3]).values(), 5e4)
    assert list(runs) == [3]
    assert runs[3].time[-1] == t_max == 5e4


def test_of_two_ensembles_at_one_energy_the_larger_is_used():
    larger = archived(energies=[3])[3]
    _, runs = cut_to_common_length([larger, longest_run(3)], None)
    assert runs[3].sizes["sample"] == larger.sizes["sample"] > longest_run(3).sizes["sample"]


def test_ensembles_that_cannot_be_compared_are_refused():
    ensemble = archived(energies=[1])[1]
    with pytest.raises(TooFewData, match="at least 1 ensemble"):
        cut_to_common_length([], None)
    with pytest.raises(TooFewData, match="lasts until t = 1e"):
        cut_to_common_length([ensemble], 1e7)
    with pytest.raises(ValueError, match="no tangent vectors"):
        cut_to_common_length([ensemble.drop_vars("ks_entropy")], None)
    with pytest.raises(ValueError, match="differ in n_sites"):
        cut_to_common_length([ensemble, archived(50, energies=[2])[2]], None)
