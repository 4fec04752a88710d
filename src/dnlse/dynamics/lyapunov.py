"""Finite-time Lyapunov exponents and the Kolmogorov–Sinai entropy."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..physics.lattice import Lattice, States
from .frame import Frame, lagrangian_basis
from .recorder import Recorder
from .schedule import Schedule, checked_transient, record_times
from .splitting import Orbit


@dataclass(frozen=True)
class LyapunovRun:
    """The finite-time spectrum of one orbit, and what its breathers did meanwhile."""

    times: Floats  #: shape (records,), counted from the end of the transient; the last is t_max
    ks_entropy: Floats  #: S_KS at each time; a lower bound if fewer than N vectors were carried
    spectra: Floats  #: the exponents at each time, descending, shape (records, 2N or k)
    final_state: States  #: shape (N,)
    peak_density: Floats  #: the largest ``|ψ|²`` at each time
    peak_site: NDArray[np.int64]  #: the site that holds it
    breather_count: NDArray[np.int64]  #: local maxima of ``|ψ|²`` above 5a at each time
    dt: float
    energy_drift: float  #: the largest change of e, in units of ``|h|·a``
    norm_drift: float  #: the largest relative change of a
    retries: int  #: QR intervals that were ill-conditioned, and so redone in halves

    @property
    def exponents(self) -> Floats:
        """The exponents at t_max, descending."""
        return self.spectra[-1]


def lyapunov_spectrum(
    lattice: Lattice,
    psi: ArrayLike,
    t_max: float,
    dt: float | None = None,
    seed: Seed = 0,
    *,
    transient: float = 0.0,
    n_exponents: int | None = None,
    times: ArrayLike | None = None,
    qr_interval: float | None = None,
    precision: str | None = None,
) -> LyapunovRun:
    """The Benettin–Shimada algorithm, with tangent vectors carried by the exact tangent map.

    The vectors are orthonormalised at intervals by a QR decomposition, and the exponents are
    λ_j(t) = Σ ln R_jj / t, summed over the decompositions up to t. S_KS sums the positive ones.

    By default N vectors are carried, from a start for which the exponents pair exactly as ±λ, and
    all 2N are returned. The orbit is in float64 and does not depend on any keyword-only argument
    but ``transient``. Warns if e drifts by more than 1e-3 in units of ``|h|·a``, or if a symmetry
    of the initial state holds the orbit in a subspace.

    Args:
        lattice: the lattice.
        psi: the initial state, shape (N,).
        t_max: the averaging time.
        dt: the step, as in `evolve`.
        seed: of the random initial frame.
        transient: a time for the frame to align first. It adds neither growth nor time.
        n_exponents: carry this many vectors, up to 2N, and return just their exponents.
        times: when to record; each is moved to the nearest step, and 0 to the first. By default at
            log-spaced times and at even intervals.
        qr_interval: the time between orthonormalisations. It changes the cost, not the result.
        precision: of the tangent vectors. ``"float32"`` also cuts the propagator to a band.
            ``"float64"`` does neither, takes about four times as long, and resolves exponents
            below 1e-3. By default it is the first, and the second if the exponents are so small
            that rounding would spoil them.
    """
    orbit = Orbit(lattice, psi, dt, checks.positive("t_max", t_max, checks.MAX_TIME))
    n_sites = lattice.n_sites
    if n_exponents is None:
        n_vectors = n_sites
    else:
        n_vectors = checks.count("n_exponents", n_exponents, most=2 * n_sites)
    if precision not in (None, "float32", "float64"):
        raise ValueError(f"precision must be 'float32' or 'float64', not {precision!r}")
    transient = checked_transient(transient, orbit.dt)
    if qr_interval is not None:
        qr_interval = checks.positive("qr_interval", qr_interval)
    schedule = Schedule(
        t_max,
        orbit.dt,
        record_times(t_max) if times is None else times,
        record_size=3 * n_vectors,  # the rates, and a spectrum twice as long
        first_step=1,  # there is no rate of growth at t = 0
    )

    basis = lagrangian_basis(n_sites, n_vectors, checks.generator(seed))
    frame = Frame(orbit, basis, precision or "float32")
    interval = frame.interval(qr_interval)
    if transient > 0:  # the frame turns toward the directions of fastest growth
        for segment in Schedule(transient, orbit.dt, times=()).segments():
            frame.advance(segment.dt, segment.n_steps, interval)
        frame.log_growth[:] = 0
    recorder = Recorder(orbit, frame, schedule, interval, keep_spectra=True)
    recorder.advance()
    needs_finer_step = dt is None and orbit.has_drifted()
    needs_more_digits = precision is None and frame.is_lost_in_rounding(recorder.steps_done)
    if needs_finer_step or needs_more_digits:
        return lyapunov_spectrum(
            lattice,
            psi,
            t_max,
            orbit.dt / 2 if needs_finer_step else orbit.dt,
            seed,
            transient=transient,
            n_exponents=n_exponents,
            times=times,
            qr_interval=qr_interval,
            precision="float64" if needs_more_digits else precision,
        )

    if times is not None:
        checks.warn(*schedule.cautions())
    checks.warn(*orbit.cautions(), *frame.cautions())

    records = recorder.records
    spectra = records["rates"]
    if n_exponents is None:
        spectra = np.hstack([spectra, -spectra])
    energy_drift, norm_drift = orbit.drift()
    return LyapunovRun(
        times=schedule.times,
        ks_entropy=records["ks_entropy"],
        spectra=-np.sort(-spectra, axis=1),
        final_state=orbit.state(),
        peak_density=records["peak_density"],
        peak_site=records["peak_site"],
        breather_count=records["breather_count"],
        dt=orbit.dt,
        energy_drift=energy_drift,
        norm_drift=norm_drift,
        retries=frame.retries,
    )
