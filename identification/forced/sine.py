"""Fit one frequency, with its harmonics and an offset, to every channel.

    y_c(t) = offset_c + Σ_k Re(a_ck exp(i k ω t)),    k = 1, 2, 3

For a given ω that is linear least squares. ω itself is the spectrum's peak, refined by Gauss-Newton: the usual
four-parameter sine fit, with harmonics.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...common.arrays import Complexes, Floats
from ...common.errors import IdentificationError, InputError
from ...common.kernels import kernel
from ..kernels.sums import basis_products, oscillations, signal_products
from ..signals import block_means, checked_signals, require_finite

HARMONICS = 3  # a crank's rod makes the second and the third
LEAST_SINE_CYCLES = 1.5  # in the record; a slower peak is drift
LEAST_SINE_SHARE = 0.2  # of the motion's variance; with less it is no forced motion
PIECE = 512  # so that its waves stay in the processor's first cache
LONG_SINE, SINE_STRIDE = 20_000, 8  # from that many samples on, the frequency is sought in block means


@dataclass(frozen=True)
class SineFit:
    """signal = offset + Re(phasor · exp(iωt)) + harmonics, with t = 0 at the first sample.

    `phasors_std` is that of a phasor's real part, and of its imaginary part, for white noise.
    `harmonics` holds the phasors at 2ω and 3ω, as (channels, harmonics).
    """

    frequency: float
    phasors: Complexes
    phasors_std: Floats
    offsets: Floats
    harmonics: Complexes

    @property
    def distortion(self) -> Floats:
        """Each channel's harmonics over its fundamental, in amplitude."""
        return np.linalg.norm(self.harmonics, axis=1) / np.maximum(abs(self.phasors), np.finfo(float).tiny)

    def residuals(self, signals: Floats, rate: float) -> Floats:
        """What the fit leaves of the signals that it was made from."""
        amplitudes = np.column_stack([self.phasors, self.harmonics])
        poles = 2j * np.pi * self.frequency / rate * np.arange(1, amplitudes.shape[1] + 1)
        return signals - self.offsets[:, None] - oscillations(amplitudes, poles, signals.shape[1])


def fit_sine(signals: ArrayLike, rate: float, frequency: float | None = None) -> SineFit:
    """Fit a steady sine, with its second and third harmonic and an offset, to every channel.

    Args:
        signals: An array of (channels, samples), in any units, that holds at least one and a half cycles.
        rate: Samples per second.
        frequency: In Hz. The default is to find it in the first channel.

    Returns:
        The fit, with its `frequency` and a complex phasor for each channel in `phasors`. The channel is
        Re(phasor · exp(iωt)) + offset, with t = 0 at the first sample.

    Raises:
        InputError: If the signals are too short or not finite, or if the first channel is no steady sine.

    Example:
        >>> time = np.arange(1000) / 200
        >>> sine = fit_sine([3 + 2 * np.sin(2 * np.pi * 1.7 * time)], rate=200)
        >>> round(float(sine.frequency), 3), round(float(sine.phasors[0].imag), 3)
        (1.7, -2.0)
    """
    signals = np.ascontiguousarray(checked_signals(signals, rate))
    count = signals.shape[1]
    if frequency is not None and not rate / count <= frequency < rate / 2:
        raise InputError(f"The frequency is {frequency} Hz. Give one from {rate / count:g} to {rate / 2:g} Hz.")
    step = _find_step(signals[0]) if frequency is None else 2 * np.pi * frequency / rate
    poles = _poles(step)
    size = 2 * len(poles) - 1
    products, squares = _products(signals, step)
    products = products[:, [*range(size - 1), -1]]
    if not np.isfinite(squares).all():
        require_finite(signals)
    inverse = np.linalg.inv(basis_products(poles, count)[:size, :size])
    coefficients = products @ inverse
    variances = abs(squares - np.sum(coefficients * products, axis=1)) / (count - size)
    amplitudes = coefficients[:, 0:-1:2] - 1j * coefficients[:, 1:-1:2]
    return SineFit(
        frequency=step * rate / (2 * np.pi),
        phasors=amplitudes[:, 0],
        phasors_std=np.sqrt(variances * (inverse[0, 0] + inverse[1, 1]) / 2),
        offsets=coefficients[:, -1] + signals[:, 0],
        harmonics=amplitudes[:, 1:],
    )


def _poles(step: float) -> Complexes:
    """The harmonics that are clear of the Nyquist frequency, then the offset."""
    count = int(np.clip(0.9 * np.pi / step, 1, HARMONICS))
    return 1j * step * np.append(np.arange(1, count + 1), 0)


@kernel
def _piece_sums(piece: Floats, level: float, waves: Floats) -> tuple[complex, complex, complex, complex]:
    """Against each harmonic, and then the plain sum and that of the squares as one pair."""
    cos1 = sin1 = cos2 = sin2 = cos3 = sin3 = total = square = 0.0
    for n in range(len(piece)):
        y = piece[n] - level
        cos1, sin1, total = cos1 + y * waves[0, n], sin1 + y * waves[1, n], total + y
        cos2, sin2, square = cos2 + y * waves[2, n], sin2 + y * waves[3, n], square + y * y
        cos3, sin3 = cos3 + y * waves[4, n], sin3 + y * waves[5, n]
    return complex(cos1, sin1), complex(cos2, sin2), complex(cos3, sin3), complex(total, square)


@kernel
def _products(signals: Floats, step: float) -> tuple[Floats, Floats]:
    """Each channel's products with cos and sin of three harmonics and with 1, and its sum of squares.

    All come from one pass over the samples. The first sample is taken off, so that a large offset costs no digits.
    """
    waves, turns = np.empty((6, PIECE)), np.exp(1j * step * PIECE * np.arange(signals.shape[1] // PIECE + 1))
    for k, n in np.ndindex(3, PIECE):
        waves[2 * k, n], waves[2 * k + 1, n] = np.cos((k + 1) * step * n), np.sin((k + 1) * step * n)
    products, squares = np.zeros((len(signals), 7)), np.zeros(len(signals))
    for channel in range(len(signals)):
        for index, turn in enumerate(turns):
            sums = _piece_sums(signals[channel, index * PIECE : (index + 1) * PIECE], signals[channel, 0], waves)
            for k, value in enumerate((sums[0] * turn, sums[1] * turn * turn, sums[2] * turn * turn * turn)):
                products[channel, 2 * k] += value.real
                products[channel, 2 * k + 1] += value.imag
            products[channel, 6] += sums[3].real
            squares[channel] += sums[3].imag
    return products, squares


def _find_step(signal: Floats) -> float:
    """The frequency in radians per sample: the spectrum's peak, refined by Gauss-Newton.

    A long signal is searched in its block means, as long as those keep nearly all of its variance.
    """
    count, level = len(signal), signal - signal.mean()
    if not np.isfinite(energy := level @ level):
        require_finite(signal[None])
    if count > LONG_SINE and SINE_STRIDE * (means := block_means(level[None], SINE_STRIDE)[0]) @ means > 0.9 * energy:
        return _find_step(means) / SINE_STRIDE
    size = scipy.fft.next_fast_len(2 * count, real=True)
    lowest = int(LEAST_SINE_CYCLES * size / count)
    step, explained = 2 * np.pi * (lowest + np.argmax(abs(np.fft.rfft(level, size)[lowest:-2]))) / size, 0.0
    for _ in range(20 if energy else 0):
        change, explained = _newton_step(level, step)
        step += np.clip(change, -np.pi / count, np.pi / count)
        if abs(change) * count < 1e-4:
            break
    if explained <= LEAST_SINE_SHARE * energy or step * count < 2 * np.pi:
        is_short = np.count_nonzero(np.diff(level > 0)) <= 2 and energy > 0
        raise IdentificationError(
            f"The record is too short. Give {LEAST_SINE_CYCLES:g} cycles of the motion or more."
            if is_short
            else "The motion is no steady sine. Check the channel, and cut off any ramps."
        )
    return float(step)


def _newton_step(signal: Floats, step: float) -> tuple[float, float]:
    poles = _poles(step)
    size = 2 * len(poles) - 1
    gram, products = basis_products(poles, len(signal)), signal_products(signal[None], poles)[0]
    coefficients = np.linalg.solve(gram[:size, :size], products[:size])
    # The fit's slope against the frequency is a mix of the basis's ramped half.
    orders = len(signal) * np.arange(1, len(poles))
    slope = np.zeros(len(gram))
    slope[size + 1 : -2 : 2], slope[size + 2 : -2 : 2] = orders * coefficients[1:-1:2], -orders * coefficients[0:-1:2]
    overlap = gram[:size] @ slope
    curvature = slope @ gram @ slope - overlap @ np.linalg.solve(gram[:size, :size], overlap)
    return (slope @ products - overlap @ coefficients) / curvature, coefficients @ products[:size]
