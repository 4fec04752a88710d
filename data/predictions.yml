# Our registered predictions. Each was committed before the data that test it were seen, and none is
# ever edited. `commit` holds the code and the archive from which it was computed. A prediction is
# a value and one standard error: `spread` is D at t_max, and `slope` is that of ln D over the last
# decade. The tests are in the folder `tests`, and the walk is not fitted to them.

# From the breather's walk: `fit_walk` on the ensembles at the top of the archive and in `orbits`,
# with seed 0, and then `forecast` and `forecast_slope` on the short run that is named here.
walk:
  # N100_e3.25_t11200_seed0.nc
  - {commit: 725848a, n_sites: 100, e: 3.25, t_max: 1000000, spread: [0.370, 0.044], slope: [-0.293, 0.029]}
  # pilots/N160_e2.6_t2500_seed2.nc
  - {commit: 725848a, n_sites: 160, e: 2.6, t_max: 50000, spread: [0.333, 0.030], slope: [-0.220, 0.023]}

# From the law of `fit_stall`, which knows only the mean height of the tallest peak.
mean_height:
  - {commit: c6b23bf, n_sites: 100, e: 3.5, t_max: 1000000, slope: [-0.17, 0.04]}
  - {commit: c6b23bf, n_sites: 400, t_max: 11200, onset: [2.256, 0.027]}

# Position times from `fit_walk().position_time`, on two sizes that lie outside those of the fit.
# On the archive that theory runs about a third short, and these numbers are not corrected for it.
# `naive` is the best of six simple regressions of the archive's 13 position times, chosen by
# leaving out one size at a time: ln τ = 10.19 − 4.614 e − 3.727 ln N + 2.333 e ln N.
position:
  - {commit: de6c0bf, n_sites: 36, e: 3.75, t_max: 2000000, position_time: [82000, 34000], naive: 53000}
  - {commit: de6c0bf, n_sites: 300, e: 2.25, t_max: 200000, position_time: [3000, 1150], naive: 4900}

# D at the ends of the runs in the folder `long`, from `fit_walk()` and `forecast` on the short run
# that is named here. Each is measured by `noise_free_spread`, once all its orbits are there. These
# three were committed in the first half hour of those runs, before any of their data was read.
long:
  # N100_e3_t100000_seed0.nc
  - {commit: c2b5d3b, n_sites: 100, e: 3, t_max: 10000000, n_samples: 32, spread: [0.0668, 0.0066]}
  # N100_e3.25_t11200_seed0.nc
  - {commit: c2b5d3b, n_sites: 100, e: 3.25, t_max: 20000000, n_samples: 32, spread: [0.091, 0.015]}
  # N100_e3.5_t100000_seed0.nc
  - {commit: c2b5d3b, n_sites: 100, e: 3.5, t_max: 40000000, n_samples: 32, spread: [0.115, 0.019]}
