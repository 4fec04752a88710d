"""The values printed in Kalish, Fittipaldi de Castro and Benalcazar (arXiv:2512.07774).

They are typed, and not computed. The figures named here are the paper's.
"""

# The lattice and the ensembles.
N_SITES = 100
H = 1.0  # the hopping
G = 2.0  # the nonlinearity
A = 1.0  # the norm per site
N_SAMPLES = 150  # trajectories at each energy
TIMES = (100.0, 1800.0, 11200.0)  # of Figure 4
T_MAX = TIMES[-1]  # the longest time that the paper quotes; it does not state a length of run

# The examples of Figures 1 and 3.
PICTURE_SITES = 40
PICTURE_ENERGIES = (0.8, 2.3, 5.5)
SPECTRUM_ENERGIES = (1.0, 6.7)

# The phase diagram of Figure 2.
E_COLD = G * A**2 / 2 - 2 * A  # the line T = 0
E_HOT = G * A**2  # the line T = ∞
THRESHOLD_COEFFICIENT = 11.05  # localisation sets in this times N^(−1/3) above E_HOT

# The scaling law D = exp(c0·e + b0)·t^(C·e − B).
CONSTANTS = {"c0": -0.32, "b0": 2.24, "C": 0.38, "B": 1.07}
ROUNDING = 0.005  # half a unit of the last digit of those constants
E_ALGEBRAIC = 2.5  # up to here D is said to be a pure power of t
E_STAR = 2.77  # B/C, where that power would vanish

# The critical fit.
E_ERGODIC = 2.7  # below this, D∞ is said to vanish
E_BROKEN = 2.75  # here it is said not to
E_ONSET = (E_ERGODIC + E_BROKEN) / 2
TAU_EXP = 7e4  # the time of the exponential term, from E_ALGEBRAIC to E_STAR

# The asymmetry of the sampler's proposals.
HASTINGS_STEP = 0.75  # the step at which it was counted
HASTINGS_RANGE = (0.05, 0.20)
HASTINGS_LOW = 100 * HASTINGS_RANGE[0]  # in per cent
HASTINGS_HIGH = 100 * HASTINGS_RANGE[1]
