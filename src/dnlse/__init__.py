"""An independent replication of ergodicity breaking in the discrete nonlinear Schrödinger lattice.

Each of the paper's chapters has one package:

- `physics`: the lattice and its thermodynamics. Read ``physics/lattice.py`` first.
- `sampling`: states of a given energy and norm. Read ``sampling/microcanonical.py`` second.
- `dynamics`: the integrator and the Lyapunov spectrum. Read ``dynamics/lyapunov.py`` third.
- `inference`: the statistics of an ensemble, and the critical fit.
- `studies`: the book's questions, one a file. Read ``studies/onset.py`` fourth.

`own_models` takes the methods to other models. The other packages are tools: `inputs` checks what
users give, `compiled` serves the kernels, `ensembles` runs and stores trajectories, `scorecard`
judges claims, `publishing` builds the book, and `cli` is the command line.

The public names are those of the manual's page on the Python interface. Each is imported when first
used, so that the command line starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
