"""The studies: in other units, on a reader's own table, and on what is no ensemble."""

import numpy as np
import pytest

from dnlse import Lattice, TooFewData, paper, read_results
from dnlse.studies.decay import measure_decay
from dnlse.studies.detector_control import check_detector
from dnlse.studies.fitted_plateau import fit_plateaus
from dnlse.studies.jump import measure_jump
from dnlse.studies.onset import find_onset
from dnlse.studies.plateau_bound import bound_plateau
from dnlse.studies.printed_law import compare_printed_law
from dnlse.studies.scaling import common_times, survey_scaling
from tests.real_data import archived, longest_run

ENERGIES = [2, 2.3, 2.5, 2.75, 3, 3.5]


def in_other_units(run, h, a):
    """The same orbits, on the lattice with this hopping and norm density."""
    entropies = run[["ks_entropy"]].drop_vars(["e", "a"]).astype(float)
    rescaled = (h * entropies).assign_coords(time=run.time.values / h)
    return rescaled.assign_attrs(n_sites=run.n_sites, h=h, g=paper.G * h / a, a=a, e=run.e * h * a)


def answers(h, a):
    """What the studies find in those units, converted back to the paper's."""
    unit = h * a
    runs = [in_other_units(run, h, a) for run in archived(energies=ENERGIES).values()]
    printed = compare_printed_law(runs)
    survey = survey_scaling(runs, [runs[0].e], [runs[2].e])
    long = longest_run(3)
    bound = bound_plateau(in_other_units(long.sel(time=long.time % 1e4 == 0), h, a))
    return [
        find_onset(runs, paper.T_MAX / h).energy.value / unit,
        measure_decay(runs).spreads[runs[0].e].value / h,
        measure_jump(runs, 2.6 * unit).bound / h,
        printed.ratio(runs[2].e, max(printed.spreads), power=2, base=10).value,
        printed.rounding(2.5 * unit),
        *(e_star.value / unit for e_star in survey.constant("e_star")["spread, ln"]),
        bound.bound / h,
        bound.slope_start * h,
        fit_plateaus(runs[:1]).near_zero / h,
    ]


def test_the_units_do_not_matter():
    expected = pytest.approx(answers(1, 1))
    assert answers(0.5, 2) == expected
    assert answers(5, 0.5) == expected


def table_of(path, times_by_energy):
    """Ensembles whose spread is exactly 1/√t, read from a table."""
    rows = ["e,sample,time,ks_entropy"]
    for e, times in times_by_energy.items():
        offsets = np.arange(10.0 + e)
        offsets /= offsets.std(ddof=1)
        rows += [f"{e},{k},{t},{x / t**0.5}" for k, x in enumerate(offsets) for t in times]
    path.write_text("\n".join(rows))
    return read_results(path, Lattice(8))


def test_energies_with_no_time_in_common_are_interpolated(tmp_path):
    times = {e: np.geomspace(1 + e / 10, 1e4 - e, 200 + e) for e in range(3)}
    runs = table_of(tmp_path / "own.csv", times)
    assert find_onset(runs).slopes[1].value == pytest.approx(-0.5)
    assert measure_decay(runs).persistence == {}
    spreads = compare_printed_law(runs).spreads
    assert [at[0].value * t**0.5 for t, at in spreads.items()] == pytest.approx([1] * 3, rel=0.01)
    assert common_times(runs)[-1] == pytest.approx(9998)
    with pytest.raises(TooFewData, match="evenly spaced"):
        bound_plateau(runs[0])


def test_a_run_is_interpolated_to_the_common_length(tmp_path):
    times = {1: np.geomspace(1, 450, 30), 2: np.geomspace(1, 1000, 31)}  # which has 398 and 501
    decay = measure_decay(table_of(tmp_path / "own.csv", times))
    spreads = [each.value for each in decay.spreads.values()]
    assert spreads == pytest.approx([decay.t_max**-0.5] * 2, rel=0.01)


@pytest.mark.parametrize("study", [find_onset, measure_decay, common_times, compare_printed_law])
def test_runs_with_no_record_near_the_common_length_are_refused(tmp_path, study):
    runs = table_of(tmp_path / "own.csv", {1: [20, 40, 100], 2: [20, 40, 60, 200], 3: [500, 600]})
    with pytest.raises(TooFewData, match=r"near t = 100, .* e = 2 is at t = 60"):
        study(runs[:2])
    with pytest.raises(TooFewData, match=r"near t = 100, .* e = 3 is at t = 500"):
        study(runs[::2])


@pytest.mark.parametrize(
    "study",
    [find_onset, common_times, fit_plateaus, bound_plateau, lambda x: check_detector(x, [], x)],
)
def test_a_study_says_what_it_takes(study):
    run = archived(energies=[1])[1]
    for wrong in ({1: run}, run.ks_entropy, [run.ks_entropy.values], "runs/own.nc", None):
        with pytest.raises(ValueError, match=r"this study takes .* read_results"):
            study(wrong)
