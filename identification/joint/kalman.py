"""The Kalman filter whose innovations the joint fit makes small. Buffeting is its process noise.

The last n states are the motions' means over one interval, which is what is measured. They start from zero
in each interval, so averaging the record down to a few samples per period is modelled exactly.
"""

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats
from ...common.kernels import kernel
from ..kernels.small_matrices import inverted, product

TAYLOR_TERMS = 7  # the short step is below an eighth, so the rest is near 1e-10
SETTLED = 1e-9  # relative change of the innovations' std over ten samples
MOST_GAINS = 200  # by then they change too little to matter


@kernel
def discretise(matrix: Floats, intensity: Floats, interval: float) -> tuple[Floats, Floats]:
    """The transition exp(AΔ) and the noise covariance ∫ exp(At) W exp(Aᵀt) dt over one interval.

    It sums a series for a short step, and then doubles. Van Loan's (1978) method with SciPy's expm gives the same, but
    a fit calls this thousands of times, and `benchmarks/kernels.py` shows it to be several times slower.
    """
    size, largest = len(matrix), 0.0
    for entry in matrix.flat:
        largest = max(largest, abs(entry))
    doublings = max(0, int(np.log2(largest * interval)) + 4)
    short, power, noise_term = interval / 2**doublings, np.eye(size), intensity.copy()
    transition, noise = np.zeros((size, size)), np.zeros((size, size))
    for order in range(1, TAYLOR_TERMS + 1):
        _add(transition, power, 1.0)
        _add(noise, noise_term, short)
        power, half = matrix @ power, matrix @ noise_term
        for i, j in np.ndindex(size, size):
            power[i, j] *= short / order
            noise_term[i, j] = (half[i, j] + half[j, i]) * short / (order + 1)
    for _ in range(doublings):
        noise, transition = _moved_on(noise, transition, noise), transition @ transition
    return transition, noise


@kernel
def _moved_on(covariance: Floats, transition: Floats, noise: Floats) -> Floats:
    moved = transition @ covariance @ transition.T
    _add(moved, noise, 1.0)
    return moved


@kernel
def _add(total: Floats, term: Floats, factor: float) -> None:
    """numba takes seconds to compile an array expression for this."""
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] += factor * term[i, j]


@kernel
def gains(transition: Floats, noise: Floats, covariance: Floats, sensors: Floats, count: int) -> tuple[Floats, Floats]:
    """For each sample until they settle: the Cholesky factor of the innovations' covariance, and the gain on
    whitened innovations. They do not depend on the data, so all repeats share them."""
    n, size = len(sensors), len(transition)
    count = min(count, MOST_GAINS)
    factors, whitened_gains = np.zeros((count, n, n)), np.zeros((count, size, n))
    for sample in range(count):
        covariance = _moved_on(covariance, transition, noise)
        factor, gain = factors[sample], whitened_gains[sample]
        for i in range(n):  # one measurement after the other, which is the Cholesky decomposition
            measured = size - n + i
            factor[i, i] = np.sqrt(max(covariance[measured, measured], 0.0) + sensors[i] ** 2)
            for row in range(size):
                gain[row, i] = (covariance[row, measured] + covariance[measured, row]) / (2 * factor[i, i])
            for j in range(i + 1, n):
                factor[j, i] = gain[size - n + j, i]
            for row in range(size):
                for column in range(size):
                    covariance[row, column] -= gain[row, i] * gain[column, i]
        if sample > 10 and abs(factor[-1, -1] / factors[sample - 10, -1, -1] - 1) < SETTLED:
            return factors[: sample + 1], whitened_gains[: sample + 1]
    return factors, whitened_gains


@kernel
def innovations(
    transition: Floats, factors: Floats, whitened_gains: Floats, states: Floats, measured: Floats
) -> Floats:
    """Whitened innovations of (samples, n, columns), for a column of `states` and of `measured` each."""
    count, n, columns = measured.shape
    size, whitened = len(states), measured.copy()
    states, predicted = states.copy(), np.empty_like(states)
    for sample in range(count):
        np.dot(transition, states, predicted)
        settled = min(sample, len(factors) - 1)
        for i in range(n):
            error, scale = whitened[sample, i], 1 / factors[settled, i, i]
            for column in range(columns):
                error[column] = (error[column] - predicted[size - n + i, column]) * scale
            for row in range(size):
                for column in range(columns):
                    predicted[row, column] += whitened_gains[settled, row, i] * error[column]
        states, predicted = predicted, states
    return whitened


@kernel
def without_regressors(whitened: Floats, lengths: NDArray[np.int64]) -> Floats:
    """The first columns are repeats. Take from each the best mix of the others, and zero it past its length."""
    count, n, columns = whitened.shape
    repeats, rows = len(lengths), whitened.reshape(count * n, columns)
    left, whole = np.zeros((repeats, len(rows))), rows.T @ rows
    for repeat in range(repeats):
        own, past_its_end, gram = rows[: lengths[repeat] * n], rows[lengths[repeat] * n :], whole.copy()
        _add(gram, past_its_end.T @ past_its_end, -1.0)
        mix = product(inverted(gram[repeats:, repeats:]), gram[repeats:, repeat : repeat + 1])
        for row in range(len(own)):
            left[repeat, row] = own[row, repeat]
            for regressor in range(len(mix)):
                left[repeat, row] -= mix[regressor, 0] * own[row, repeats + regressor]
    return left
