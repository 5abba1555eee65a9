"""Turbulence from a velocity record, and the mean profile from several."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ..regression import line
from ..spectra import cross_spectrum

KARMAN = 0.4  # von Kármán's constant
BANDS_PER_DECADE = 8  # over which the spectrum is averaged
WIND_DRIFT_DEGREE = 3  # follows a fan that settles, and no gust


class Turbulence(NamedTuple):
    """The spectra are f S(f) / σ²."""

    mean: float
    intensity: float
    length_scale: float
    frequencies: Floats
    spectrum: Floats
    von_karman: Floats


class WindProfile(NamedTuple):
    friction_velocity: float
    roughness_length: float
    exponent: float


def turbulence(speed: Floats, rate: float) -> Turbulence:
    """The length scale is the mean speed times the autocorrelation's integral, up to its first zero."""
    mean, gusts = float(speed.mean()), speed - speed.mean()
    correlation = np.fft.irfft(abs(np.fft.rfft(gusts, 2 * len(gusts))) ** 2)[: len(gusts)] / (gusts @ gusts)
    length = mean * float(correlation[: np.argmax(correlation <= 0)].sum() - 0.5) / rate
    frequencies, density = (part[1:].real for part in cross_spectrum(gusts, gusts, rate, len(gusts) // 4))
    bands = np.unique(np.floor(BANDS_PER_DECADE * np.log10(frequencies)), return_inverse=True)[1]
    frequencies, density = (np.bincount(bands, part) / np.bincount(bands) for part in (frequencies, density))
    spectrum = frequencies * density / gusts.var()
    return Turbulence(
        mean, float(gusts.std()) / mean, length, frequencies, spectrum, von_karman(frequencies * length / mean)
    )


def without_drift(speed: Floats) -> Floats:
    time = np.linspace(-1, 1, len(speed))
    return speed - np.polynomial.Legendre.fit(time, speed, WIND_DRIFT_DEGREE)(time) + speed.mean()


def von_karman(reduced_frequencies: Floats) -> Floats:
    """f S(f) / σ² of the along-wind gusts, at f L / U."""
    return 4 * reduced_frequencies / (1 + 70.8 * reduced_frequencies**2) ** (5 / 6)


def profile(heights: Floats, speeds: Floats) -> WindProfile:
    """U = u*/κ ln(z/z0), and U ∝ z^exponent."""
    slope, intercept = (each.value for each in line(np.log(heights), speeds))
    roughness = float(np.exp(-intercept / slope)) if slope > 0 else 0.0
    return WindProfile(KARMAN * slope, roughness, line(np.log(heights), np.log(speeds))[0].value)


def nonuniformity(speeds: Floats) -> float:
    """The largest departure from the mean, as a share of it."""
    return float(abs(speeds / speeds.mean() - 1).max())
