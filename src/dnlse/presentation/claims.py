"""The rows of the scorecard: what the paper says, and the rule by which each is judged."""

import math
from dataclasses import dataclass

from ..experiments.statistics import Estimate, Misfit
from . import paper

REPRODUCED, DIFFERS, UNDECIDED = "reproduced", "differs", "undecided"
NOT_COMPARABLE = "not comparable"


@dataclass(frozen=True)
class Claim:
    """One claim. With a ``value`` it is judged by `numerical`, and otherwise by its ``rule``."""

    chapter: str
    figure: str  # the label of the figure that shows it
    says: str
    measure: str  # what our number is
    rule: str = "The rule for numbers."
    value: float | None = None
    rounding: float = 0.0  # half a unit of the paper's last digit


def numerical(ours: Estimate, value: float, rounding: float) -> str:
    """The rule for numbers."""
    if abs(ours.value - value) > 3 * ours.error + rounding:
        return DIFFERS
    return REPRODUCED if ours.error <= abs(value) / 4 else UNDECIDED


def decide(supported: bool, contradicted: bool) -> str:
    """The verdict of a test with a gap between its two outcomes."""
    return DIFFERS if contradicted else REPRODUCED if supported else UNDECIDED


def by_misfit(misfit: Misfit) -> str:
    """The rule for laws."""
    return decide(misfit.p_value > 0.05, misfit.p_value < 0.003)


def by_sign(difference: Estimate, level: float = 0.0) -> str:
    """The rule for inequalities: ``difference`` is claimed to be above ``level``."""
    return decide(difference.sigmas_from(level) > 3, difference.sigmas_from(level) < -3)


def by_zero(quantity: Estimate, tolerance: float) -> str:
    """A quantity is claimed to vanish, and an error below ``tolerance`` makes that a real test."""
    sigmas = abs(quantity.sigmas_from(0))
    return decide(sigmas <= 3 and quantity.error < tolerance, sigmas > 3)


def _number(chapter: str, figure: str, name: str, text: str, measure: str = "") -> Claim:
    """A claim that ``name`` has the value printed as ``text``."""
    digits, _, exponent = text.partition("e")
    rounding = 0.5 * math.pow(10, int(exponent or 0) - len(digits.partition(".")[2]))
    says = f"{name} = {float(text):g}".replace("-", "−")
    return Claim(chapter, figure, says, measure, value=float(text), rounding=rounding)


_LAW, _INEQUALITY = "The rule for laws.", "The rule for inequalities."
_LOW, _HIGH = (f"{100 * share:g}" for share in paper.HASTINGS_RANGE)
_WINDOW = f"e from {paper.E_ALGEBRAIC} to {paper.E_STAR}"

CLAIMS = {
    "figure_1": Claim(
        "thermodynamics", "fig-pictures",
        "Figure 1: peaks wander at low energy, and stand still at high energy",
        "share of the time that the tallest site stays put, highest energy minus lowest",
        _INEQUALITY,
    ),
    "figure_2": Claim(
        "thermodynamics", "fig-participation",
        "Figure 2: Y falls with e at every size",
        "most significant rise of ln Y from one energy to the next",
        "Differs if Y anywhere rises by over three errors, and is reproduced otherwise.",
    ),
    "figure_3": Claim(
        "ensemble", "fig-entropy",
        "Figure 3: the spread of S_KS is larger among breathers",
        "D at the highest energy over D at the lowest",
        "The rule for inequalities, against 1. Undecided unless the energies span T = ∞.",
    ),
    "figure_4": Claim(
        "ensemble", "fig-spread-energy",
        "Figure 4: D is exponential in e at fixed t",
        "χ² per degree of freedom, at the last of the three times",
        _LAW,
    ),
    "logarithmic_laws": Claim(
        "ensemble", "fig-coefficients",
        "Figure 4: b and c are linear in ln t",
        "χ² per degree of freedom, for the worse of the two",
        _LAW,
    ),
    "figure_s1": Claim(
        "lyapunov", "fig-alignment",
        "Figure S1: the off-diagonal part of R falls to a plateau",
        "fall from the first value to the plateau, as a share of the first",
        _INEQUALITY,
    ),
    **{
        name: _number("ensemble", "fig-coefficients", name, str(value))
        for name, value in paper.CONSTANTS.items()
    },
    "e_star": _number("ensemble", "fig-gamma", "e*", str(paper.E_STAR), "B/C"),
    "gamma": Claim(
        "ensemble", "fig-gamma",
        f"γ is linear in e up to {paper.E_ALGEBRAIC}",
        "χ² per degree of freedom",
        _LAW,
    ),
    "k2_negligible": Claim(
        "critical-fit", "fig-predictive",
        f"K2 is negligible below e = {paper.E_ALGEBRAIC}",
        "χ² per degree of freedom of a pure power of t, over those energies",
        _LAW,
    ),
    "decay_law": Claim(
        "critical-fit", "fig-predictive",
        "D∞ + K1·t^γ + K2·exp(−t/τ_exp) describes every energy",
        "χ² per degree of freedom, over all energies",
        _LAW,
    ),
    "tau_exp": _number(
        "critical-fit", "fig-corner", "τ_exp", f"{paper.TAU_EXP:.0e}", f"τ_exp for {_WINDOW}"
    ),
    "tau_exp_flat": Claim(
        "critical-fit", "fig-corner",
        f"τ_exp does not grow with e, for {_WINDOW}",
        "change of ln τ_exp across that window",
        "Differs if over three errors from zero. Else reproduced if its error is under ln 2.",
    ),
    "d_inf": Claim(
        "critical-fit", "fig-plateau",
        f"D∞ is zero below e = {paper.E_ERGODIC}, and not zero by {paper.E_BROKEN}",
        f"D∞ at e = {paper.E_BROKEN}",
        "Only runs as long as the paper's τ_exp count. Differs if the calibrated test finds a "
        f"plateau below {paper.E_ERGODIC}. Else reproduced if it finds one at {paper.E_BROKEN}. If "
        "it finds none, one too small to detect is still possible.",
    ),
    "tau_delta": Claim(
        "ensemble", "fig-relaxation",
        "The relaxation time has an essential singularity at e*",
        "final slope of ln D against ln t, at the first energy above the paper's e*",
        "The singularity needs D to stop falling at e*. Differs if the slope is over three errors "
        "from zero. Else reproduced if its error is under 0.05.",
    ),
    "hastings": Claim(
        "sampling", "fig-hastings",
        f"Proposals are asymmetric by {_LOW} to {_HIGH} % at a step of {paper.HASTINGS_STEP}",
        "mean asymmetry by the paper's counting, in per cent, at the energy where it is largest",
        "Reproduced if inside that range. Differs if over three errors outside it.",
    ),
    "acceptance_rule": Claim(
        "sampling", "fig-rules",
        "The main text's acceptance rule samples the microcanonical ensemble",
        "its bias in the mean of |ψ|⁴ at N = 4",
        "Differs if over three errors from zero. Else reproduced if its error is under 0.02.",
    ),
    "threshold": _number(
        "thermodynamics", "fig-threshold", "Localisation at e = g·a² + k·N^(−1/3), with k",
        str(paper.THRESHOLD_COEFFICIENT), "k where Y grows as √N, at the two largest sizes",
    ),
    "full_localisation": _number(
        "thermodynamics", "fig-participation", "Far above the threshold, Y", "1.0",
        "Y halfway up the reachable range of e",
    ),
    "ground_state": _number(
        "thermodynamics", "fig-phases", "The ground state has e = −2a + g·a²/2",
        f"{paper.G / 2 - 2:.2f}",
        "e of the transfer integral as T → 0",
    ),
    "infinite_temperature": _number(
        "thermodynamics", "fig-phases", "Infinite temperature has e = g·a²", f"{paper.G:.2f}",
        "e of the transfer integral as T → ∞",
    ),
    "separable_hopping": _number(
        "thermodynamics", "fig-separable", "Hopping energy spreads as N^p, with p", "0.5"
    ),
    "separable_tail": _number(
        "thermodynamics", "fig-separable", "Site energies have the tail exp(−μ·ε^k), with k",
        "0.5",
    ),
    "near_zero": Claim(
        "lyapunov", "fig-spectra",
        "Breathers lower the spectrum, and add exponents near zero",
        "exponents under 1 % of the largest, highest energy minus lowest",
        "The rule for inequalities, both for this count and for the fall of the mean S_KS.",
    ),
    "forecast": Claim(
        "crossover", "fig-forecast",
        "The decay law can be extrapolated in time",
        "share of the long runs that end inside its 95 % forecast",
        "Differs if so many miss that chance would do it under 0.3 % of the time. Reproduced if "
        "that chance is over 5 %, with at least five runs.",
    ),
    "sharp_transition": Claim(
        "crossover", "fig-longest",
        "Above e* a trajectory never forgets its KS rate",
        "correlation of early and late rates, in the longest run above the paper's e*",
        "Differs if under two errors above zero, with a correlation time that the run resolves. "
        "Undecided otherwise, since a long but finite memory gives a correlation too.",
    ),
    "size_independence": Claim(
        "crossover", "fig-sizes",
        "e* is a property of the model, though measured at one size",
        "shift of the energy where D stalls, largest size minus smallest",
        "Differs if over three errors from zero. Else reproduced if its error is under 0.05.",
    ),
    "mechanism": Claim(
        "crossover", "fig-mechanism",
        "The lasting spread of S_KS comes from breathers",
        "share of its variance that their height and number explain, at the highest energy",
        "The rule for inequalities, against one half.",
    ),
}  # fmt: skip
