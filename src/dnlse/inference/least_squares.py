"""Fit a model that is linear in its coefficients to points with known errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.checks import Floats
from .estimates import Misfit, require


@dataclass(frozen=True)
class LinearFit:
    """The result of `fit_linear`."""

    coefficients: Floats  #: the constant, and then one for each column
    covariance: Floats  #: of these. A poor fit multiplies it by χ²/dof
    residuals: Floats  #: y less the fit
    misfit: Misfit


def fit_linear(columns: ArrayLike, y: Floats, covariance: Floats) -> LinearFit:
    """Generalised least squares of y on a constant and ``columns``, shape (points, terms).

    With the covariance L·Lᵀ, the residuals L⁻¹(y − fit) are independent with unit variance, and χ²
    is the sum of their squares. Independent points have the covariance ``np.diag(errors**2)``.
    """
    design = np.column_stack([np.ones(y.size), columns])
    n_coefficients = design.shape[1]
    require(y.size, n_coefficients + 1, "points")
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    units = np.where(design.any(axis=0), np.abs(design).max(axis=0), 1)  # pinv drops tiny columns
    solver = np.linalg.pinv(whiten @ design / units) / units[:, np.newaxis]
    coefficients = solver @ whiten @ y
    residuals = y - design @ coefficients
    misfit = Misfit(float(np.sum((whiten @ residuals) ** 2)), y.size - n_coefficients)
    inflation = max(misfit.per_dof.value, 1.0)
    return LinearFit(coefficients, inflation * solver @ solver.T, residuals, misfit)
