"""The covariance block-Hankel method (CBHM), and the modified unifying least squares (MULS) after it.

The covariances R(k) = Σ y[n + k] y[n]ᵀ of a decay are a decay with the same poles. H1 has R(i + j - 1) as its
block (i, j), and H2 has R(i + j). With H1 = U S Vᵀ, cut to twice the number of modes, the poles are the logs of the
eigenvalues of

    S^-½ Uᵀ H2 V S^-½.

The method is Jakobsen and Hjorth-Hansen's (1995), and the search over the number of lags is Andersen's (2018).
"""

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Complexes, Floats
from ..signals import block_means
from .least_squares import Projection, least_squares, oscillates

# Andersen's lags were for his rate and his model. Ours count 40ths of the fastest mode's period.
LAGS_PER_PERIOD = 40
LAG_COUNTS = (3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40)  # from a thirteenth of a period to a whole one


def cbhm(signals: Floats, start: Complexes) -> Complexes:
    """Of all numbers of lags, the one whose poles give the highest joint R²."""
    stride = max(1, int(2 * np.pi / start.imag.max() / LAGS_PER_PERIOD))
    found = [poles / stride for poles in _realisations(block_means(signals, stride), len(start))]
    found = [poles for poles in found if len(poles) == len(start) and oscillates(poles, signals.shape[1])]
    if not found:
        raise np.linalg.LinAlgError("no number of lags gives that many modes")
    return max(found, key=lambda poles: np.prod(1 - Projection(signals, poles).variances))


def muls(signals: Floats, start: Complexes) -> Complexes:
    """Channels are weighted to the same RMS value, and not by their noise."""
    return least_squares(signals, cbhm(signals, start), by_noise=False)


def _realisations(signals: Floats, modes: int) -> Iterator[Complexes]:
    order = 2 * modes
    for lags in (lags for lags in LAG_COUNTS if order <= lags * len(signals) and 4 * lags < signals.shape[1]):
        yield realised_poles(lagged_covariances(signals, 2 * lags), order)


def realised_poles(covariances: Floats, order: int) -> Complexes:
    """Those that swing, per lag, from an even number of covariances."""
    lags = len(covariances) // 2
    first, shifted = (np.block([[*covariances[row : row + lags]] for row in range(s, s + lags)]) for s in (0, 1))
    left, values, right = np.linalg.svd(first)
    scale = np.maximum(values[:order], 1e-15 * values[0]) ** -0.5
    roots = np.linalg.eigvals((left[:, :order] * scale).T @ shifted @ (right[:order].T * scale)).astype(np.complex128)
    return np.log(roots[roots.imag > 0])


def lagged_covariances(signals: Floats, count: int) -> Floats:
    """From lag 1 on, since white noise sits at lag 0. Each sums over as many samples, or damping comes out low."""
    length = signals.shape[1] - count
    early = signals[:, :length] - signals[:, :length].mean(axis=1, keepdims=True)
    return np.array([signals[:, lag : lag + length] @ early.T for lag in range(1, count + 1)])
