# The interface of d36b1a2. Later releases may add to it, and never take away.
names: AccuracyWarning DecayLaw Lattice __version__ energy_range equation_of_state evolve fit_decay
  lyapunov_spectrum open_ensemble run_ensemble sample_manifold sample_microcanonical spread
calls:
  DecayLaw: {positional: 'power=1 | gamma=(-1.5, 0.0) | longest=1.0', keyword: ''}
  Lattice: {positional: n_sites | h=1.0 | g=2.0, keyword: ''}
  energy_range: {positional: lattice | a=1.0, keyword: ''}
  equation_of_state: {positional: lattice | e | a=1.0, keyword: ''}
  evolve: {positional: lattice | psi | t_max | dt=None, keyword: times=()}
  fit_decay: {positional: times | ks_entropy | seed=0, keyword: t_min=None | law=None | correlated=True
      | sampler='emcee' | max_steps=None}
  lyapunov_spectrum: {positional: lattice | psi | t_max | dt=None | seed=0, keyword: transient=0.0
      | n_exponents=None | times=None | qr_interval=None | precision='float32'}
  open_ensemble: {positional: path, keyword: ''}
  run_ensemble: {positional: lattice | e | a=1.0, keyword: n_samples | t_max | seed=0 | dt=None |
      out=None | workers=None | scheduler=None | progress=True}
  sample_manifold: {positional: constraints | start | size | seed=None, keyword: rule='exact'}
  sample_microcanonical: {positional: lattice | e | a=1.0 | size=1 | seed=None, keyword: rule='exact'}
  spread: {positional: ks_entropy | seed=0, keyword: ''}
attributes: {Lattice: density energy energy_gradient g h hopping_energy jacobian n_sites norm norm_gradient
    participation_ratio site_energies, DecayLaw: gamma longest n_parameters parameters power spread,
  GibbsState: a e mu quartic temperature, Draws: acceptance autocorrelation_time burn_in converged
    failed_projections failed_reverse_checks states step thin, ChainDiagnostics: acceptance autocorrelation_time
    burn_in converged failed_projections failed_reverse_checks step thin, Trajectory: dt energy_drift
    norm_drift states times, LyapunovRun: breather_count dt energy_drift exponents final_state ks_entropy
    norm_drift peak_density peak_site retries spectra times, DecayFit: chi_squared converged convergence
    estimate law plateau_detected power_law_misfit predict samples spread spread_error times}
flags: {book: -h --help --profile --out -p -f, chapter: -h --help --profile --out -p -f, simulate: -h
    --help --sites --energy --samples --t-max --seed --h --g --a --dt --plan --initial --out --workers
    --scheduler, verify: -h --help --data --allow-pending}
chapters:
  thermodynamics: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: 150, t_max: 200,
    seed: 0}
  sampling: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: 150, t_max: 100, seed: 0}
  lyapunov: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: 150, t_max: 11200, seed: 0,
    use_archive: true, archive: null, runs: null}
  ensemble: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null, seed: 0,
    delta: 0.2, use_archive: true, archive: null, runs: null}
  critical-fit: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null,
    seed: 0, n_synthetic: 20, hmc: true, use_archive: true, archive: null, runs: null}
  crossover: {n_sites: 100, h: 1.0, g: 2.0, a: 1.0, energies: null, n_samples: null, t_max: null,
    seed: 0, t_cut: 11200, sizes: null, use_archive: true, archive: null, runs: null}
results: {fields: version comparable rows findings, row_fields: id paper paper_value measure error
    ours value verdict rule chapter figure, rows: figure_1 figure_2 figure_3 figure_4 logarithmic_laws
    figure_s1 c0 b0 C B e_star gamma k2_negligible decay_law tau_exp tau_exp_flat d_inf tau_delta
    hastings acceptance_rule threshold full_localisation ground_state infinite_temperature separable_hopping
    separable_tail near_zero forecast sharp_transition size_independence mechanism}
