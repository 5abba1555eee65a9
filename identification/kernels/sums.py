"""Sums over damped oscillations, from which every fit is built. None calls exp() per sample."""

import numpy as np

from ...common.arrays import Complexes, Floats
from ...common.kernels import kernel

TABLE = 256  # powers of a pole that stay in the processor's first cache
RAMP = np.arange(float(TABLE))


@kernel
def with_a_constant(poles: Complexes) -> Complexes:
    extended = np.zeros(len(poles) + 1, np.complex128)
    for i in range(len(poles)):
        extended[i] = poles[i]
    return extended


@kernel
def _powers(pole: complex) -> tuple[Floats, Floats]:
    real, imag = np.empty(TABLE), np.empty(TABLE)
    power, ratio = 1 + 0j, np.exp(pole)
    for n in range(TABLE):
        real[n], imag[n] = power.real, power.imag
        power *= ratio
    return real, imag


@kernel
def project(signal: Floats, pole: complex) -> tuple[complex, complex]:
    """Σ y[n] exp(s n) and Σ n y[n] exp(s n)."""
    real, imag = _powers(pole)
    plain, ramped, scale, stride = 0j, 0j, 1 + 0j, np.exp(TABLE * pole)
    for first in range(0, len(signal), TABLE):
        piece = signal[first : first + TABLE]
        a = b = c = d = 0.0
        for n in range(len(piece)):
            a += piece[n] * real[n]
            b += piece[n] * imag[n]
            c += piece[n] * real[n] * RAMP[n]
            d += piece[n] * imag[n] * RAMP[n]
        plain += scale * complex(a, b)
        ramped += scale * (complex(c, d) + first * complex(a, b))
        scale *= stride
    return plain, ramped


@kernel
def power_sums(pole: complex, count: int) -> tuple[complex, complex, complex]:
    """Σ n^k exp(s n) over n < count, for k = 0, 1, 2. By doubling, since the closed forms cancel near s = 0."""
    s0 = s1 = s2 = 0j
    done, reach, ratio = 0, 1 + 0j, np.exp(pole)
    for bit in range(int(np.log2(count)), -1, -1):
        s2 += reach * (s2 + 2 * done * s1 + done * done * s0)
        s1 += reach * (s1 + done * s0)
        s0 += reach * s0
        done, reach = 2 * done, reach * reach
        if count >> bit & 1:
            s0, s1, s2 = s0 + reach, s1 + done * reach, s2 + done * done * reach
            done, reach = done + 1, reach * ratio
    return s0, s1, s2


@kernel
def basis_products(poles: Complexes, count: int) -> Floats:
    """The Gram matrix of the basis: Re and Im of exp(s n) for each pole, then the same times n / count."""
    half = 2 * len(poles)
    gram = np.empty((2 * half, 2 * half))
    for i in range(len(poles)):
        for j in range(len(poles)):
            alike = power_sums(poles[i] + poles[j], count)
            opposed = power_sums(poles[i] + np.conj(poles[j]), count)
            for left in range(2):
                for right in range(2):
                    order = left + right
                    u, v = alike[order] / (2 * count**order), opposed[order] / (2 * count**order)
                    row, column = left * half + 2 * i, right * half + 2 * j
                    gram[row, column], gram[row, column + 1] = (v + u).real, (u - v).imag
                    gram[row + 1, column], gram[row + 1, column + 1] = (u + v).imag, (v - u).real
    return gram


@kernel
def signal_products(signals: Floats, poles: Complexes) -> Floats:
    """Each channel's products with the basis of `basis_products`."""
    half, count = 2 * len(poles), signals.shape[1]
    products = np.empty((len(signals), 2 * half))
    for channel in range(len(signals)):
        for i in range(len(poles)):
            plain, ramped = project(signals[channel], poles[i])
            row = products[channel]
            row[2 * i], row[2 * i + 1] = plain.real, plain.imag
            row[half + 2 * i], row[half + 2 * i + 1] = ramped.real / count, ramped.imag / count
    return products


@kernel
def oscillations(amplitudes: Complexes, poles: Complexes, count: int) -> Floats:
    """Σ Re(a exp(s n)) over the poles, for amplitudes of (channels, poles)."""
    signals = np.zeros((len(amplitudes), count))
    for i in range(len(poles)):
        real, imag = _powers(poles[i])
        stride = np.exp(TABLE * poles[i])
        for channel in range(len(amplitudes)):
            scale = amplitudes[channel, i]
            for first in range(0, count, TABLE):
                piece = signals[channel, first : first + TABLE]
                for n in range(len(piece)):
                    piece[n] += scale.real * real[n] - scale.imag * imag[n]
                scale *= stride
    return signals
