"""How long two diffusing coordinates take to meet, if they start from their joint equilibrium.

Each coordinate has its own mobility, and detailed balance holds as in `diffusion`. On a grid the
pair is then a random walk between neighbouring cells, with the equilibrium flux F_ij across the
wall between cells i and j. The mean time T_i from cell i to the diagonal obeys the backward
equation Σ_j F_ij (T_i − T_j) = P_i, with T = 0 on the diagonal. That is one sparse linear system.
"""

import math

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import spsolve

from ..inputs.checks import Floats

N_CELLS = 40  # along each axis. From 30 to 70, the time changes by about a tenth
SMOOTHING = 0.7  # in cells: enough to bridge the gaps between rare samples
# A cell with fewer samples than this is left out. A mobility means nothing where no sample goes,
# and one such cell could hold the walk up for any length of time.
FEWEST_SAMPLES = 0.5


def pair_counts(larger: Floats, smaller: Floats) -> tuple[Floats, Floats]:
    """Smoothed histograms of batches of pairs, each of shape (batches, samples).

    Each pair is also counted in reverse order, so that the smoothing meets no edge at the diagonal.

    Returns:
        The edges of the cells, and the counts in shape (batches, cells, cells).
    """
    edges = np.linspace(smaller.min(), larger.max(), N_CELLS + 1)
    batches = zip(larger, smaller, strict=True)
    counts = np.array([np.histogram2d(x, y, [edges, edges])[0] for x, y in batches])
    mirrored = counts + counts.transpose(0, 2, 1)
    return edges, gaussian_filter(mirrored, SMOOTHING, mode="constant", axes=(1, 2))


def _fluxes(counts: Floats, larger_rate: Floats, smaller_rate: Floats) -> sparse.csr_array:
    """F between all cells, which are numbered row by row. The rates are M/width² at the walls."""
    cell = np.arange(counts.size).reshape(counts.shape)
    along_larger = larger_rate[:, np.newaxis] * np.sqrt(counts[1:] * counts[:-1])
    along_smaller = smaller_rate * np.sqrt(counts[:, 1:] * counts[:, :-1])
    flux = np.append(along_larger, along_smaller)
    upper_cell = np.append(cell[1:], cell[:, 1:])
    lower_cell = np.append(cell[:-1], cell[:, :-1])
    is_open = flux > 0
    walls = (upper_cell[is_open], lower_cell[is_open])
    one_way = sparse.csr_array((flux[is_open], walls), shape=(counts.size, counts.size))
    return one_way + one_way.T


def time_to_meet(
    edges: Floats, counts: Floats, larger_mobility: Floats, smaller_mobility: Floats
) -> float:
    """The mean time until the two coordinates are equal.

    It is infinite if most samples are cut off from the diagonal by cells that hold none.

    Args:
        edges: of the cells.
        counts: those of `pair_counts`, summed over the batches.
        larger_mobility: that of the larger coordinate, at the inner edges.
        smaller_mobility: the same for the smaller one.
    """
    counts = np.tril(np.where(counts < FEWEST_SAMPLES, 0, counts))
    width = edges[1] - edges[0]
    fluxes = _fluxes(counts, larger_mobility / width**2, smaller_mobility / width**2)

    on_diagonal = np.eye(len(counts), dtype=bool).ravel()
    _, component = connected_components(fluxes)
    is_connected = np.isin(component, component[on_diagonal])
    samples = np.where(on_diagonal, 0.5, 1) * counts.ravel()  # the diagonal holds each pair twice
    if samples[is_connected].sum() < samples.sum() / 2:
        return math.inf

    apart = is_connected & ~on_diagonal
    matrix = laplacian(fluxes).tocsr()[apart][:, apart]
    # Rounding loses a flux that is 1e-16 of its neighbour, which may leave cells with no way out.
    # A slightly larger leak from every cell keeps the matrix regular.
    matrix.setdiag(matrix.diagonal() * (1 + 1e-14))
    times = spsolve(matrix, samples[apart])
    return float(samples[apart] @ times / samples[is_connected].sum())
