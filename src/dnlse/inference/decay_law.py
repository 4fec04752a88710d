"""The paper's law for D(t), with its prior.

The law maps the unit cube to its parameters, so that the prior is the uniform one on the cube. The
amplitude is D at the start of the window, and is shared among the terms.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

Parameters = dict[str, Any]


@dataclass(frozen=True)
class DecayLaw:
    """The paper's law, D = D∞ + K1·t^γ + K2·exp(−t/τ_exp).

    The prior is uniform on the three terms' shares at the start of the window, on γ, and on
    ln τ_exp. A term that cannot decay within the run would be D∞ under another name, so by default
    τ_exp ends at t_max.
    """

    power: int = 1  #: 2 adds the three terms in quadrature, as independent variances add
    gamma: tuple[float, float] = (-1.5, 0.0)
    longest: float = 1.0  #: the largest τ_exp, in units of t_max
    n_parameters: ClassVar[int] = 5

    def parameters(self, amplitude: Any, u: Any, start: float, end: float) -> Parameters:
        """The parameters for points ``u`` of the cube, shape (4, ...), in a window of time."""
        rest = np.sqrt(u[0])
        shares = 1 - rest, rest * u[1], rest * (1 - u[1])
        if self.power == 2:
            amplitude = amplitude / np.sqrt(sum(share**2 for share in shares))
        gamma = self.gamma[0] + (self.gamma[1] - self.gamma[0]) * u[2]
        tau = start * np.exp(u[3] * np.log(self.longest * end / start))
        return {
            "D_inf": amplitude * shares[0],
            "K1": amplitude * shares[1] * np.exp(-gamma * np.log(start)),
            "gamma": gamma,
            "K2": amplitude * shares[2] * np.exp(start / tau),
            "tau_exp": tau,
        }

    def spread(self, p: Parameters, t: Any) -> Any:
        """D(t), broadcast over the parameters."""
        algebraic = p["K1"] * np.exp(p["gamma"] * np.log(t))
        exponential = p["K2"] * np.exp(-t / p["tau_exp"])
        if self.power == 2:
            return np.sqrt(p["D_inf"] ** 2 + algebraic**2 + exponential**2)
        return p["D_inf"] + algebraic + exponential
