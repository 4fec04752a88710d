# The archive. To make it again: dnlse simulate --plan data/plan.yml --out DIR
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
  - {n_sites: 100, n_samples: 64, t_max: 1e6, energies: [3]}

  # Other sizes.
  - {n_sites: 50, n_samples: 150, t_max: 11200, energies: [1, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 4]}
  - {n_sites: 200, n_samples: 64, t_max: 11200, energies: [1, 2, 2.25, 2.5, 2.75, 3]}

  # The control: the same initial states at e = 2.75, with half the default step.
  - {n_sites: 100, n_samples: 150, t_max: 11200, energies: [2.75], dt: 1/30, folder: control}
