"""The noise-weighted least-squares fit of damped modes.

    y_c[n] = offset_c + Σ_m Re(a_cm exp(s_m n)) + noise_c[n]

With an unknown noise level in each channel c, the most likely poles s minimise Σ_c log(variance of c's residual). For
given poles the amplitudes and offsets are linear, so only the poles are searched for: variable projection (Golub and
Pereyra 1973). In white noise this reaches the Cramér-Rao bound.
"""

import math
from functools import cached_property

import numpy as np

from ...common.arrays import Complexes, Floats
from ...common.kernels import kernel
from ..kernels.small_matrices import inverted, product
from ..kernels.sums import basis_products, oscillations, power_sums, signal_products, with_a_constant
from .band import padded_fft

ROUNDING = 1e-13  # of a channel's sum of squares: smaller residuals are arithmetic, not noise
MAX_GROWTH = 30.0  # e-foldings within the record
LEAST_MODE_CYCLES = 0.9  # of a mode within the record; anything slower is drift
MAX_NEWTON_STEPS = 60  # rejected steps count too
CONVERGED_STEP = 1e-2  # the last step's squared length, in standard deviations


class Projection:
    """The best amplitudes and offsets for given poles, on signals of about unit variance.

    Per channel, with respect to Re and Im of each pole, it has the `information` and the `gradient` at unit noise,
    and how the best coefficients `follow` the poles.
    """

    def __init__(self, signals: Floats, poles: Complexes, by_noise: bool = True) -> None:
        self.signals, self.poles, self.count, self._by_noise = signals, poles, signals.shape[1], by_noise
        gram, products, self.inverse, self.coefficients, self.variances = _projected(signals, poles)
        self.information, self.gradient, self.follow = _linearised(
            gram, products, self.inverse, self.coefficients, self.count
        )

    @property
    def cost(self) -> float:
        return sum(map(math.log, self.variances.tolist())) if self._by_noise else float(self.variances.sum())

    @property
    def amplitudes(self) -> Complexes:
        return self.coefficients[:, :-1].copy().view(np.complex128).conj()

    @cached_property
    def residuals(self) -> Floats:
        residuals = oscillations(-self.amplitudes, self.poles, self.count)
        residuals += self.signals
        residuals -= self.coefficients[:, -1:]
        return residuals

    @cached_property
    def near_modes(self) -> tuple[Complexes, int]:
        """The residuals' spectra up to some times the highest mode, from sums over a stride that is also given."""
        stride = max(1, min(int(0.8 / max(self.poles.imag.tolist())), self.count // 64))
        return padded_fft(_summed_residuals(self.signals, self.poles, self.coefficients, stride)), stride

    def newton_step(self, lm_lambda: float = 0.0) -> tuple[Floats, float]:
        """The move of the poles, and its squared length in standard deviations."""
        variances = self.variances if self._by_noise else np.full(len(self.signals), self.variances.min())
        return _newton_step(self.information, self.gradient, variances, lm_lambda)


def oscillates(poles: Complexes, count: int) -> bool:
    return all(1 / count < pole.imag < np.pi and pole.real * count < MAX_GROWTH for pole in poles.tolist())


def least_squares(signals: Floats, start: Complexes, by_noise: bool = True) -> Complexes:
    """Levenberg-Marquardt on Σ log(variance), which weights each channel by its own residual noise."""
    best, lm_lambda = Projection(signals, start, by_noise), 0.0
    for _ in range(MAX_NEWTON_STEPS):
        step, length = best.newton_step(lm_lambda)
        poles = best.poles + step.view(np.complex128)
        if abs(length) < CONVERGED_STEP:
            return poles if oscillates(poles, best.count) else best.poles
        trial = Projection(signals, poles, by_noise) if oscillates(poles, best.count) else None
        if trial and trial.cost <= best.cost:
            best, lm_lambda = trial, lm_lambda / 10
        else:
            lm_lambda = max(10 * lm_lambda, 0.01)
    return best.poles


@kernel
def _projected(signals: Floats, poles: Complexes) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    with_offset, size = with_a_constant(poles), 2 * len(poles) + 1
    gram, products = basis_products(with_offset, signals.shape[1]), signal_products(signals, with_offset)
    inverse = inverted(gram[:size, :size])
    coefficients, variances = product(products[:, :size], inverse), np.empty(len(signals))
    for channel in range(len(signals)):
        unexplained = 0.0
        for n in range(signals.shape[1]):
            unexplained += signals[channel, n] ** 2
        for i in range(size):
            unexplained -= coefficients[channel, i] * products[channel, i]
        variances[channel] = max(abs(unexplained) / signals.shape[1], ROUNDING)
    return gram, products, inverse, coefficients, variances


@kernel
def _summed_residuals(signals: Floats, poles: Complexes, coefficients: Floats, stride: int) -> Floats:
    sums = np.empty((len(signals), signals.shape[1] // stride))
    for channel, own in enumerate(coefficients):
        for block in range(sums.shape[1]):
            total = -stride * own[-1]
            for n in range(stride):
                total += signals[channel, block * stride + n]
            sums[channel, block] = total
        for i, pole in enumerate(poles):
            wave, turn = complex(own[2 * i], -own[2 * i + 1]) * power_sums(pole, stride)[0], np.exp(pole * stride)
            for block in range(sums.shape[1]):
                sums[channel, block] -= wave.real
                wave *= turn
    return sums


@kernel
def _linearised(
    gram: Floats, products: Floats, inverse: Floats, coefficients: Floats, count: int
) -> tuple[Floats, Floats, Floats]:
    """The fit's slope against a pole is a mix of the basis's ramped half. The amplitudes absorb part of it."""
    channels, size = coefficients.shape
    ramps, free = slice(size + 1, 2 * size), size - 1
    absorbed, explained = product(inverse, gram[:size, ramps]), product(coefficients, gram[:size, ramps])
    left = product(gram[ramps, :size], absorbed)
    information, gradient = np.zeros((channels, free, free)), np.zeros((channels, free))
    follow = np.zeros((channels, size, free))
    for c in range(channels):
        for i, a in np.ndindex(free, 2):
            ramp, slope = _slope(coefficients[c], i, a, count)
            gradient[c, i] += slope * (products[c, size + 1 + ramp] - explained[c, ramp])
            for k in range(size):
                follow[c, k, i] -= absorbed[k, ramp] * slope
            for j, b in np.ndindex(free, 2):
                other, other_slope = _slope(coefficients[c], j, b, count)
                information[c, i, j] += (
                    slope * other_slope * (gram[size + 1 + ramp, size + 1 + other] - left[ramp, other])
                )
    return information, gradient, follow


@kernel
def _slope(coefficients: Floats, parameter: int, part: int, count: int) -> tuple[int, float]:
    """For Re or Im of a pole: its ramped cosine (part 0) or sine (part 1), and that function's share in the slope."""
    ramp = parameter - parameter % 2 + part
    return ramp, count * (coefficients[ramp ^ 1] * (1 - 2 * part) if parameter % 2 else coefficients[ramp])


@kernel
def _newton_step(information: Floats, gradient: Floats, variances: Floats, lm_lambda: float) -> tuple[Floats, float]:
    free = gradient.shape[1]
    curvature, slope = np.zeros((free, free)), np.zeros((free, 1))
    for c, i in np.ndindex(len(variances), free):
        slope[i, 0] += gradient[c, i] / variances[c]
        for j in range(free):
            curvature[i, j] += information[c, i, j] / variances[c] * (1 + lm_lambda * (i == j))
    step = product(inverted(curvature), slope)
    return step.reshape(free), product(step.T, slope)[0, 0]
