"""How well a record determines the modes that were fitted to it.

With each channel's information I_c on the poles, its residual variance v_c, and its noise n_c near the modes, the
poles' covariance is the sandwich estimate

    H⁻¹ (Σ I_c n_c / v_c²) H⁻¹,    H = Σ I_c / v_c.

In white noise n = v, and that is the Cramér-Rao bound.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Complexes, Floats
from ...common.kernels import kernel
from ..kernels.small_matrices import inverted, product
from ..poles.least_squares import LEAST_MODE_CYCLES, Projection

MAX_DAMPING = 0.6  # with more, a mode is gone within a cycle, and looks like any transient
LEAST_MODE_EVIDENCE = 40.0  # chi-square that the best of all possible poles does not reach on noise alone
WHITE_PEAK = 18.0  # times the variance, which one bin of white noise passes once in 60 million


class Uncertainty(NamedTuple):
    """The poles' covariance, by Re and Im of each, and what the amplitudes' errors follow from."""

    covariance: Floats
    follow: Floats
    inverse: Floats
    noise: Floats

    def independent_errors(self) -> Complexes:
        """Of one standard deviation each: (errors, 1 + channels, modes), the poles' first."""
        of_poles, (channels, size, _) = _root(self.covariance).T, self.follow.shape
        errors = np.zeros((len(of_poles) + channels * size, 1 + channels, size - 1))
        errors[: len(of_poles), 0] = of_poles
        errors[: len(of_poles), 1:] = np.einsum("cij,ej->eci", self.follow[:, :-1], of_poles)
        own, spreads = _root(self.inverse)[:-1].T, np.repeat(np.sqrt(self.noise), 2, axis=1)
        for channel, first in enumerate(range(len(of_poles), len(errors), size)):
            errors[first : first + size, 1 + channel] = own * spreads[channel]
        errors[:, 1:, 1::2] *= -1  # an amplitude is cosine - i sine
        return errors.view(np.complex128)


def noise_at_modes(fit: Projection) -> Floats:
    """The variance of white noise that would disturb each mode as the residuals do: (channels, modes).

    Buffeting and friction leave their residuals near the modes, where they count for much more.
    """
    return _noise_at_modes(*fit.near_modes, fit.variances, fit.poles, fit.count)


def is_white(fit: Projection) -> bool:
    """Whether the fit has left nothing but noise."""
    return _is_white(fit.near_modes[0], fit.variances * fit.count)


def is_credible(fit: Projection, noise: Floats) -> bool:
    """Whether every mode oscillates, stands clear of the noise, and is more than another one's echo."""
    return _is_credible(fit.poles, fit.coefficients, fit.inverse, noise, fit.count)


def estimate_uncertainty(fit: Projection, noise: Floats) -> Uncertainty:
    return Uncertainty(
        _covariance(fit.information, fit.variances, noise, fit.newton_step()[0]), fit.follow, fit.inverse, noise
    )


@kernel
def _noise_at_modes(spectra: Complexes, stride: int, variances: Floats, poles: Complexes, count: int) -> Floats:
    noise, spacing = np.empty((len(spectra), len(poles))), np.pi / (spectra.shape[1] - 1) / stride
    for channel, mode in np.ndindex(noise.shape):
        reach, centre = max(2 * abs(poles[mode].real), 8 * np.pi / count), poles[mode].imag
        near = spectra[channel, int(max(0, np.ceil((centre - reach) / spacing))) : int((centre + reach) / spacing) + 1]
        local = 0.0
        for value in near:
            local += (value.real**2 + value.imag**2) / (count * len(near))
        white = variances[channel] * count / max(count - 4 * len(poles) - 1, 1)
        noise[channel, mode] = local if local > white * (1 + 5 / np.sqrt(len(near))) else white
    return noise


@kernel
def _is_white(spectra: Complexes, levels: Floats) -> bool:
    """No peak stands out, and the power near the modes is no less than anywhere else."""
    for channel, level in enumerate(levels):
        highest = mean = 0.0
        for value in spectra[channel]:
            power = value.real**2 + value.imag**2
            highest, mean = max(highest, power), mean + power / spectra.shape[1]
        if highest > WHITE_PEAK * level or mean < level * (1 - 4 / np.sqrt(spectra.shape[1])):
            return False
    return True


@kernel
def _is_credible(poles: Complexes, coefficients: Floats, inverse: Floats, noise: Floats, count: int) -> bool:
    shares = np.zeros(len(poles))
    for mode, pole in enumerate(poles):
        pair, evidence = slice(2 * mode, 2 * mode + 2), 0.0
        weighted = product(coefficients[:, pair], inverted(inverse[pair, pair]))
        for c in range(len(coefficients)):
            explained = weighted[c, 0] * coefficients[c, 2 * mode] + weighted[c, 1] * coefficients[c, 2 * mode + 1]
            evidence, shares[mode] = evidence + explained / noise[c, mode], max(shares[mode], explained / count)
        swings = -pole.real <= MAX_DAMPING * abs(pole) and pole.imag * count >= 2 * np.pi * LEAST_MODE_CYCLES
        if not (swings and evidence >= LEAST_MODE_EVIDENCE + 4 * len(coefficients)):
            return False
        for other in range(mode if len(coefficients) > 1 else 0):
            gap = abs(pole.imag - poles[other].imag) - abs(pole.real) - abs(poles[other].real) - 2 * np.pi / count
            # Friction and stiffening springs make side bands and harmonics, which have their mode's shape.
            if _mac(coefficients, mode, other) > 0.995 and (gap < 0 or min(shares[mode], shares[other]) < 0.01):
                return False
    return True


@kernel
def _mac(coefficients: Floats, first: int, second: int) -> float:
    """The modal assurance criterion."""
    mixed, first_size, second_size = 0j, 0.0, 0.0
    for row in coefficients:
        a, b = complex(row[2 * first], row[2 * first + 1]), complex(row[2 * second], row[2 * second + 1])
        mixed, first_size, second_size = mixed + a * b.conjugate(), first_size + abs(a) ** 2, second_size + abs(b) ** 2
    return abs(mixed) ** 2 / (first_size * second_size)


@kernel
def _covariance(information: Floats, variances: Floats, noise: Floats, shortfall: Floats) -> Floats:
    """A method that stops short of the least-squares optimum is that much less sure."""
    total, disturbed = np.zeros(information.shape[1:]), np.zeros(information.shape[1:])
    for c, i, j in np.ndindex(information.shape):
        total[i, j] += information[c, i, j] / variances[c]
        disturbed[i, j] += information[c, i, j] * np.sqrt(noise[c, i // 2] * noise[c, j // 2]) / variances[c] ** 2
    inverse = inverted(total)
    covariance = product(product(inverse, disturbed), inverse)
    for i, j in np.ndindex(covariance.shape):
        covariance[i, j] += shortfall[i] * shortfall[j]
    return covariance


def _root(covariance: Floats) -> Floats:
    variances, directions = np.linalg.eigh(covariance)
    return directions * np.sqrt(np.abs(variances))
