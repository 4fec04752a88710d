# Short orbits at the edges of the walk's range, and on 24 sites, where it fails.
# To make them again: dnlse simulate --plan tests/studies/walk_range/plan.yml --out DIR
tangent: false
seed: 4
n_samples: 24
ensembles:
  - {n_sites: 24, t_max: 4000, energies: [2.5], dt: 1/18}
  - {n_sites: 24, t_max: 20000, energies: [3], dt: 1/18}
  - {n_sites: 36, t_max: 2000, energies: [2], dt: 1/16}
  - {n_sites: 36, t_max: 10000, energies: [2.5], dt: 1/16}
  - {n_sites: 36, t_max: 40000, energies: [3], dt: 1/18}
  - {n_sites: 100, t_max: 2000, energies: [1.75], dt: 1/14}
  - {n_sites: 400, t_max: 2000, energies: [1.5], dt: 1/14}
  - {n_sites: 400, t_max: 30000, energies: [2], dt: 1/16, n_samples: 16}
