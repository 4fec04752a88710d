# The interface of e5cfc93, which holds all of the earlier releases'. Later ones may add to it, and
# never take away. A call that starts with a class is a method. Arguments after | are keyword-only.
names:
  dnlse: [AccuracyWarning, DecayLaw, Estimate, Lattice, SyntheticEnsemble, __version__, decay_slope,
    energy_range, equation_of_state, evolve, fit_decay, fit_scaling, fit_stall, fit_walk, lyapunov_spectrum,
    map_spectrum, measure_memory, open_ensemble, relaxation_time, run_ensemble, sample_manifold,
    sample_microcanonical, spread, tangent_map]
  dnlse.page: [Page, figure, need, paper, parallel, points, say, table]
  dnlse.studies.mobility: [mobility_points]
  dnlse.studies.onset: [find_onset, ONSET_SLOPE]
  dnlse.studies.decay: [measure_decay]
  dnlse.studies.scaling: [common_times, survey_scaling]
  dnlse.studies.printed_law: [compare_printed_law]
  dnlse.studies.fitted_plateau: [fit_plateaus, NEAR_ZERO, NEGLIGIBLE_MASS]
  dnlse.studies.jump: [measure_jump]
  dnlse.studies.plateau_bound: [bound_plateau]
  dnlse.studies.predictions: [check_predictions]
  dnlse.studies.detector_control: [check_detector]
calls:
  dnlse.Lattice: n_sites, h=1.0, g=2.0, potential=0.0, boundary='periodic'
  Lattice.density: psi
  Lattice.energy: psi
  Lattice.energy_gradient: psi
  Lattice.hopping_energy: psi
  Lattice.jacobian: psi
  Lattice.norm: psi
  Lattice.norm_gradient: psi
  Lattice.participation_ratio: psi
  Lattice.site_energies: psi
  dnlse.energy_range: lattice, a=1.0
  dnlse.equation_of_state: lattice, e, a=1.0
  dnlse.sample_microcanonical: lattice, e, a=1.0, size=1, seed=None | rule='exact', thin=None
  dnlse.sample_manifold: constraints, start, size, seed=None | rule='exact', args=()
  dnlse.evolve: lattice, psi, t_max, dt=None | times=()
  dnlse.tangent_map: lattice, psi, t, dt=None
  dnlse.lyapunov_spectrum: lattice, psi, t_max, dt=None, seed=0 | transient=0.0, n_exponents=None,
    times=None, qr_interval=None, precision='float32'
  dnlse.map_spectrum: step, x, t_max, dt=1.0, seed=0 | args=(), transient=0.0, n_exponents=None
  dnlse.run_ensemble: lattice, e, a=1.0 | n_samples, t_max, seed=0, dt=None, out=None, workers=None,
    scheduler=None, progress=True, tangent=True
  dnlse.open_ensemble: path
  dnlse.spread: ks_entropy, seed=0
  dnlse.decay_slope: times, ks_entropy, seed=0 | t_min=None
  dnlse.fit_decay: times, ks_entropy, seed=0 | t_min=None, law=None, correlated=True, sampler='emcee',
    max_steps=None
  dnlse.DecayLaw: power=1, gamma=(-1.5, 0.0), longest=1.0
  DecayLaw.parameters: amplitude, u, start, end
  DecayLaw.spread: p, t
  dnlse.fit_scaling: times, ks_entropy, seed=0 | log=True, power=1
  dnlse.measure_memory: times, ks_entropy, seed=0
  dnlse.relaxation_time: times, values, seed=0 | allow_unresolved=False
  dnlse.fit_stall: lifetimes, slopes, seed=0
  dnlse.SyntheticEnsemble: tau, d_inf=0.0
  SyntheticEnsemble.draw: times, n_samples, seed=None
  SyntheticEnsemble.spread: times
  dnlse.Estimate: value, error
  Estimate.of_bootstrap: statistic, rows
  Estimate.of_crossing: curve, level
  Estimate.of_mean: values
  Estimate.of_posterior: draws
  Estimate.of_replicas: values
  Estimate.sigmas_from: other
  dnlse.fit_walk: ensembles, seed=0
  dnlse.studies.mobility.mobility_points: ensemble, seed=0
  dnlse.studies.onset.find_onset: ensembles, t_max=None, seed=0
  dnlse.studies.decay.measure_decay: ensembles, seed=0
  dnlse.studies.scaling.common_times: ensembles
  dnlse.studies.scaling.survey_scaling: ensembles, starts, ends, seed=0
  dnlse.studies.printed_law.compare_printed_law: ensembles, seed=0
  dnlse.studies.fitted_plateau.fit_plateaus: ensembles, t_max=None, seed=0
  dnlse.studies.jump.measure_jump: ensembles, at, t_max=None, seed=0
  dnlse.studies.plateau_bound.bound_plateau: ensemble, seed=0
  dnlse.studies.predictions.check_predictions: theory, tests, seed=0
  dnlse.studies.detector_control.check_detector: broken, limits, ergodic, seed=0
  dnlse.page.Page: name, namespace
  Page.archived: folder=''
  Page.claim: key, ours | *evidence, converged=True, **answers
  Page.ensembles: lattice=None, energies=None
  Page.like: e, lattice=None
  dnlse.page.say: text, when=True, lead=False
  dnlse.page.table: header, rows, title=''
  dnlse.page.figure: columns=1, rows=1, height=3.3 | **options
  dnlse.page.points: axes, estimates | **options
  dnlse.page.need: condition, what
  dnlse.page.parallel: function, items
  DecayFit.estimate: name
  DecayFit.predict: times
  ScalingLaw.exponent: e
  Walk.forecast: short_ensemble, times
  Walk.forecast_slope: short_ensemble, t_max
  Walk.height_slope: lattice, e, t_max, a=1.0
  Walk.mobility: lattice, e, heights, a=1.0
  Walk.relaxation_time: lattice, e, a=1.0
  Decay.below: limit
  ScalingSurvey.constant: name
  ScalingSurvey.exponents: e
  ScalingSurvey.literal_fits: ''
  ScalingSurvey.misfits: ' | *lines'
  ScalingSurvey.up_to: end
  PrintedLawComparison.law: e, t, power=1, base=2.718281828459045
  PrintedLawComparison.log_ratios: start, end
  PrintedLawComparison.ratio: e, t, power=1, base=2.718281828459045
  PrintedLawComparison.rounding: e
  StallLaw.height: t
  StallLaw.slope: b, t
attributes:
  Lattice: [boundary, density, energy, energy_gradient, g, h, hopping_energy, jacobian, n_sites,
    norm, norm_gradient, participation_ratio, potential, site_energies]
  DecayLaw: [gamma, longest, n_parameters, parameters, power, spread]
  SyntheticEnsemble: [d_inf, draw, spread, tau]
  Estimate: [error, of_bootstrap, of_crossing, of_mean, of_posterior, of_replicas, sigmas_from,
    value]
  Page: [archived, claim, comparable, ensembles, lattice, like]
  GibbsState: [a, e, mu, quartic, temperature]
  Draws: [acceptance, autocorrelation_time, burn_in, converged, failed_projections, failed_reverse_checks,
    states, step, thin]
  ChainDiagnostics: [acceptance, autocorrelation_time, burn_in, converged, failed_projections,
    failed_reverse_checks, step, thin]
  Trajectory: [dt, energy_drift, norm_drift, states, times]
  LyapunovRun: [breather_count, dt, energy_drift, exponents, final_state, ks_entropy, norm_drift,
    peak_density, peak_site, retries, spectra, times]
  MapRun: [exponents, final_state, ks_entropy, times]
  DecayFit: [chi_squared, converged, convergence, estimate, law, misfit, plateau_detected, power_law_misfit,
    predict, samples, spread, spread_error, stall, times]
  ScalingLaw: [b, c, constants, exponent, gamma, misfits]
  Memory: [autocovariance, correlation_time, lags, persistence, plateau_bound, resolved, spread]
  RelaxationTime: [error, lower_bound, of_bootstrap, of_crossing, of_mean, of_posterior, of_replicas,
    resolved, sigmas_from, value]
  Walk: [constants, forecast, forecast_slope, height_slope, mobility, points, relaxation_time,
    scatter]
  MobilityPoint: [e, height, lag, mobility, n_sites, relative_height]
  Onset: [bracketed, energy, lower_bound, slopes, t_max]
  Decay: [below, least_certain_slope, persistence, slopes, spreads, t_max, widening]
  ScalingSurvey: [constant, exponents, fits, literal_fits, misfits, up_to]
  PrintedLawComparison: [law, log_ratios, ratio, rounding, spreads]
  Plateaus: [appears_between, converged, fits, mass_at_zero, misfit, near_zero, t_max]
  Jump: [bound, largest_spread, narrow_step, step]
  PlateauBound: [bound, bounds, e, memory, slope, slope_start, t_max]
  Prediction: [commit, e, measured, n_sites, predicted, t_max]
  DetectorControl: [converged, detected, false_alarm, fitted, known, noise]
  StallLaw: [height, kappa, slope, t0]
  Misfit: [chi_squared, dof, p_value, per_dof]
  paper: [A, CONSTANTS, E_ALGEBRAIC, E_BROKEN, E_COLD, E_ERGODIC, E_HOT, E_ONSET, E_STAR, G,
    H, HASTINGS_HIGH, HASTINGS_LOW, HASTINGS_RANGE, HASTINGS_STEP, N_SAMPLES, N_SITES, PICTURE_ENERGIES,
    PICTURE_SITES, ROUNDING, SPECTRUM_ENERGIES, TAU_EXP, THRESHOLD_COEFFICIENT, TIMES, T_MAX]
flags:
  book: [-h, --help, --profile, --out, -p, -f, --pdf]
  chapter: [-h, --help, --profile, --out, -p, -f]
  simulate: [-h, --help, --sites, --energy, --samples, --t-max, --seed, --h, --g, --potential,
    --boundary, --tangent, --a, --dt, --plan, --initial, --out, --workers, --scheduler]
  plot: [-h, --help, --out]
  verify: [-h, --help, --data, --allow-pending]
  replicate: [-h, --help, --seed, --out]
make: [book, test, reproduce, replicate, snapshot, benchmark, install, install-test]
chapters:
  explorer: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null,
    seed: 0, sizes: null, use_archive: true, archive: null, runs: null}
  thermodynamics: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: 150, t_max: 200,
    seed: 0}
  sampling: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: 150, t_max: 100,
    seed: 0}
  lyapunov: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: 150, t_max: 11200,
    seed: 0, use_archive: true, archive: null, runs: null}
  ensemble: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null,
    seed: 0, delta: 0.2, use_archive: true, archive: null, runs: null}
  critical-fit: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null,
    seed: 0, n_synthetic: 20, hmc: true, use_archive: true, archive: null, runs: null}
  crossover: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null,
    seed: 0, t_cut: 11200, sizes: null, use_archive: true, archive: null, runs: null}
  walk: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null,
    seed: 0, t_cut: 11200, sizes: null, use_archive: true, archive: null, runs: null}
  your-lattice: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, disorder: 1.0, energies: null, n_samples: 150,
    t_max: 11200, seed: 0, use_archive: true, archive: null, runs: null}
results:
  fields: [version, comparable, rows, findings]
  row_fields: [id, kind, paper, paper_value, printed, measure, answer, error, ours, reason,
    value, verdict, rule, chapter, figure]
  rows: [figure_3, algebraic, scaling_law, e_star, decay_law, d_inf, continuous, tau_delta,
    sharp_transition, generality, ground_state, infinite_temperature, separable_hopping, separable_tail,
    figure_2, full_localisation, threshold, figure_1, acceptance_rule, hastings, near_zero,
    figure_s1, figure_4, logarithmic_laws, gamma, c0, b0, C, B, k2_negligible, tau_exp, tau_exp_flat,
    mechanism, onset_time, size_independence, forecast, predicted_size, predicted_time, mobility,
    walk_times, walk_forecast, blind_spot, observable, walk_long_spread, walk_long_slope, walk_large_spread,
    walk_large_slope, klein_gordon_memory]
