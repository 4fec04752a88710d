# The archive. To make it again: dnlse simulate --plan data/plan.yml --out DIR
# A run beyond t = 1e5 names the step with which it was made. A new one needs none.
h: 1
g: 2
a: 1
seed: 0
ensembles:
  - n_sites: 100
    n_samples: 150
    t_max: 11200
    energies: [-0.5, 0, 0.5, 1, 1.25, 1.5, 1.75, 2, 2.1, 2.2, 2.3, 2.4, 2.65, 2.9, 3.25, 4, 4.5, 5.5, 6.7]

  # The critical window. The paper's decay time is 7e4, so shorter runs cannot test its main claim.
  - {n_sites: 100, n_samples: 150, t_max: 1e5, energies: [2.75, 2.5, 3, 2.7, 2.6, 2.8]}
  - {n_sites: 100, n_samples: 64, t_max: 1e5, energies: [3.5]}

  # Does the plateau at e = 3 last? The first 64 of its states, ten times further.
  - {n_sites: 100, n_samples: 64, t_max: 1e6, energies: [3], dt: 1/16}

  # Other sizes.
  - {n_sites: 50, n_samples: 150, t_max: 11200, energies: [1, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 4]}
  - {n_sites: 200, n_samples: 64, t_max: 11200, energies: [1, 2, 2.25, 2.5, 2.75, 3]}

  # The control: the same initial states at e = 2.75, with half the default step.
  - {n_sites: 100, n_samples: 150, t_max: 11200, energies: [2.75], dt: 1/30, folder: control}

  # The open, disordered chain of the chapter "Your own lattice".
  - folder: disordered
    n_sites: 100
    boundary: open
    potential: disordered/potential.txt
    n_samples: 150
    t_max: 11200
    energies: [2.2, 2.4, 2.6, 2.8, 3, 3.25]

  # Orbits with no tangent vectors, for the lifetime of the tallest breather.
  - {tangent: false, folder: orbits, n_sites: 100, n_samples: 32, t_max: 5e4, energies: [2]}
  - {tangent: false, folder: orbits, n_sites: 100, n_samples: 32, t_max: 1e5, energies: [2.25]}
  - {tangent: false, folder: orbits, n_sites: 100, n_samples: 24, t_max: 5e5, energies: [2.5], dt: 1/18}
  - {tangent: false, folder: orbits, n_sites: 100, n_samples: 24, t_max: 1e6, energies: [2.75], dt: 1/20}
  - {tangent: false, folder: orbits, n_sites: 100, n_samples: 16, t_max: 2e6, energies: [3], dt: 1/22}
  - {tangent: false, folder: orbits, n_sites: 100, n_samples: 16, t_max: 5e6, energies: [3.5], dt: 1/26}
  - {tangent: false, folder: orbits, n_sites: 100, n_samples: 24, t_max: 5e6, energies: [4], dt: 1/30}
  - {tangent: false, folder: orbits, n_sites: 50, n_samples: 32, t_max: 5e4, energies: [2.5]}
  - {tangent: false, folder: orbits, n_sites: 50, n_samples: 32, t_max: 2e5, energies: [3], dt: 1/15}
  - {tangent: false, folder: orbits, n_sites: 50, n_samples: 24, t_max: 5e5, energies: [3.5], dt: 1/22}
  - {tangent: false, folder: orbits, n_sites: 50, n_samples: 24, t_max: 1e6, energies: [4], dt: 1/25}
  - {tangent: false, folder: orbits, n_sites: 50, n_samples: 16, t_max: 2e6, energies: [5], dt: 1/28}
  - {tangent: false, folder: orbits, n_sites: 200, n_samples: 32, t_max: 5e4, energies: [2]}
  - {tangent: false, folder: orbits, n_sites: 200, n_samples: 32, t_max: 2e5, energies: [2.25], dt: 1/14}
  - {tangent: false, folder: orbits, n_sites: 200, n_samples: 16, t_max: 1e6, energies: [2.5], dt: 1/22}
  - {tangent: false, folder: orbits, n_sites: 200, n_samples: 16, t_max: 2e6, energies: [2.75], dt: 1/25}

  # Their control: the same states at e = 3.5, with half that step.
  - {tangent: false, folder: control, n_sites: 100, n_samples: 12, t_max: 5e6, energies: [3.5], dt: 1/52}

  # The control of the test of the position: a ring that is cut in two, and so is not ergodic.
  - {tangent: false, folder: cut, n_sites: 100, h: cut/hopping.txt, n_samples: 24, t_max: 5e5, energies: [2.5], dt: 1/18}

  # Orbits with the averaged height, which shows the mobility of the tallest breathers.
  - {tangent: false, folder: mobility, n_sites: 100, n_samples: 24, t_max: 5e4, energies: [3.25], dt: 1/24}
  - {tangent: false, folder: mobility, n_sites: 100, n_samples: 32, t_max: 2e5, energies: [4.5], dt: 1/30}
  - {tangent: false, folder: mobility, n_sites: 100, n_samples: 32, t_max: 2e5, energies: [5.5], dt: 1/34}
  - {tangent: false, folder: mobility, n_sites: 100, n_samples: 32, t_max: 2e5, energies: [6.7], dt: 1/38}

  # Their control: the same states at e = 5.5, with half that step.
  - {tangent: false, folder: control, n_sites: 100, n_samples: 32, t_max: 2e5, energies: [5.5], dt: 1/68}

  # The short run from which the walk forecasts the test on 160 sites.
  - {folder: pilots, seed: 2, n_sites: 160, n_samples: 150, t_max: 2500, energies: [2.6]}

  # The tests of the predictions in predictions.yml. The walk is not fitted to them.
  - {folder: tests, seed: 1, n_sites: 400, n_samples: 48, t_max: 11200, energies: [2.1, 2.25, 2.4]}
  - {folder: tests, seed: 1, n_sites: 100, n_samples: 48, t_max: 1e6, energies: [3.5], dt: 1/26}
  - {folder: tests, seed: 1, n_sites: 160, n_samples: 96, t_max: 5e4, energies: [2.6]}
  - {folder: tests, seed: 1, n_sites: 100, n_samples: 48, t_max: 1e6, energies: [3.25], dt: 1/24}

  # The tests of the registered position times, and a ring of 400 sites.
  - {tangent: false, folder: position, seed: 3, n_sites: 36, n_samples: 32, t_max: 2e6, energies: [3.75], dt: 1/24}
  - {tangent: false, folder: position, seed: 3, n_sites: 300, n_samples: 32, t_max: 2e5, energies: [2.25], dt: 1/16}
  - {tangent: false, folder: position, seed: 3, n_sites: 400, n_samples: 24, t_max: 3e5, energies: [2.25], dt: 1/17}

  # Does the breather go everywhere, well above the paper's e*? Each run is over ten position times long.
  - {tangent: false, folder: position, seed: 3, n_sites: 100, n_samples: 16, t_max: 8e6, energies: [3.25], dt: 1/24}
  - {tangent: false, folder: position, seed: 3, n_sites: 100, n_samples: 16, t_max: 2e7, energies: [3.5], dt: 1/26}

  # The longest orbits, with sampled KS rates. Their number was fixed with the rules of the verdicts.
  - {tangent: false, record: [ks_rate], folder: long, seed: 4, n_sites: 100, n_samples: 32, t_max: 1e7, energies: [3], dt: 1/22}
  - {tangent: false, record: [ks_rate], folder: long, seed: 4, n_sites: 100, n_samples: 32, t_max: 2e7, energies: [3.25], dt: 1/24}
  - {tangent: false, record: [ks_rate], folder: long, seed: 4, n_sites: 100, n_samples: 32, t_max: 4e7, energies: [3.5], dt: 1/26}
