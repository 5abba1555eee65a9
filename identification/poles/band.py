"""Where in frequency a record's motion lies, before anything is fitted."""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from ...common.arrays import Complexes, Floats, Mask
from ...common.errors import IdentificationError
from ...common.kernels import kernel

BANDS_PER_OCTAVE = 12  # 6 % apart, which is finer than any start needs
NOISE_BINS = 1000  # enough for the noise level to a few percent
# From that many samples on, block means are searched if they keep that share of the variance.
LONG_DECAY, BAND_STRIDE, NEARLY_ALL = 2000, 4, 0.97
NO_OSCILLATION = "No oscillation stands out from the noise. Check the channels, and that the model was released."


class Band(NamedTuple):
    """The lowest and the highest of the channels' main frequencies, in radians per sample."""

    low: float
    high: float

    @property
    def ceiling(self) -> float:
        """Above this, a peak is taken for a resonance of the rig and not for a mode of the model."""
        return max(4 * self.low, 2 * self.high)


def padded_fft(signals: Floats) -> Complexes:
    return np.fft.rfft(signals, 2 * scipy.fft.next_fast_len(-(-signals.shape[1] // 2), real=True))


def find_band(signals: Floats) -> Band:
    """A record that is sampled far faster than it swings is searched in its block means."""
    signals = np.require(signals, requirements=["C", "W"])
    coarse, kept = _level_means(signals, BAND_STRIDE) if signals.shape[1] >= LONG_DECAY else (signals, 0)
    if not (kept > NEARLY_ALL and all(peaks := _main_peaks(coarse, BAND_STRIDE))):
        peaks = [peak for peak in _main_peaks(_level_means(signals, 1)[0], 1) if peak]
    if not peaks:
        raise IdentificationError(NO_OSCILLATION)
    return Band(min(peaks), max(peaks))


def _main_peaks(means: Floats, stride: int) -> list[float]:
    spectra = padded_fft(means)
    size = 2 * (spectra.shape[1] - 1)
    # The power of white noise is exponentially distributed, so its lower quartile is -ln(0.75) times its mean.
    powers = abs(spectra[:, :: 1 + spectra.shape[1] // NOISE_BINS]) ** 2
    noises = np.partition(powers, quarter := powers.shape[1] // 4)[:, quarter] / -np.log(0.75)
    peaks = map(partial(_main_peak, 1.2 * size / means.shape[1]), spectra, noises)
    return [2 * np.pi * peak / size / stride for peak in peaks]


@kernel
def _level_means(signals: Floats, stride: int) -> tuple[Floats, float]:
    """Block means without their trend, and the least share of a channel's variance about it that they keep."""
    means, kept = np.empty((len(signals), signals.shape[1] // stride)), 1.0
    count, middle = means.shape[1], (means.shape[1] - 1) / 2
    for channel, signal in enumerate(signals):
        level = slope = within = between = 0.0
        for block in range(count):
            total = square = 0.0
            for n in range(stride):
                rise = signal[block * stride + n] - signal[block * stride]
                total, square = total + rise, square + rise**2
            means[channel, block] = mean = signal[block * stride] + total / stride
            level, slope, within = level + mean, slope + mean * (block - middle), within + square - total**2 / stride
        level, slope = level / count, slope * 12 / (count * (count**2 - 1.0))
        for block in range(count):
            means[channel, block] -= level + slope * (np.int32(block) - middle)
            between += stride * means[channel, block] ** 2
        kept = min(kept, between / (between + within) if between else 0.0)
    return means, kept


@kernel
def _main_peak(lowest: float, spectrum: Complexes, noise: float) -> float:
    """The lowest of the strong peaks, as a fractional bin, or 0 if there is none."""
    strength, is_peak = _strengths(spectrum, lowest, noise)
    strongest = 0.0
    for band in range(len(strength)):
        is_peak[band] = is_peak[band] and _stands_out(strength, band)
        strongest = max(strongest, strength[band] * is_peak[band])
    for band in range(len(strength)):
        if is_peak[band] and strength[band] > 0.1 * strongest:
            return lowest * 2 ** (band / BANDS_PER_OCTAVE)
    return 0.0


@kernel
def _strengths(spectrum: Complexes, lowest: float, noise: float) -> tuple[Floats, Mask]:
    """Of each band, and whether it is above the noise.

    Strength is amplitude² times the number of cycles. That is blind to the time scale, and small for
    drift and for the step that a held model makes.
    """
    from_the_top, bins = np.zeros(len(spectrum) + 1), len(spectrum)
    for k in range(bins - 1, -1, -1):
        from_the_top[k] = from_the_top[k + 1] + (spectrum[k].real ** 2 + spectrum[k].imag ** 2)
    bands = int(np.ceil(np.log2((bins - 1) / lowest) * BANDS_PER_OCTAVE))
    strength, is_above_noise, centre = np.empty(bands), np.empty(bands, np.bool_), lowest
    for band in range(bands):
        first, last = int(0.92 * centre), min(int(np.ceil(1.08 * centre)) + 1, bins)
        power = (from_the_top[first] - from_the_top[last]) / (last - first)
        strength[band] = (power - noise) * centre**2
        is_above_noise[band] = power > noise * (1.5 + 16 / np.sqrt(last - first))
        centre *= 2 ** (1 / BANDS_PER_OCTAVE)
    return strength, is_above_noise


@kernel
def _stands_out(strength: Floats, band: int) -> bool:
    """The strongest of its neighbours, and three times the median of those within an octave and a third."""
    balance = 0
    for other in range(max(band - 16, 0), min(band + 17, len(strength))):
        if abs(other - band) <= 3 and strength[other] > strength[band]:
            return False
        balance += 1 if strength[band] > 3 * strength[other] else -1
    return balance > 0
