"""A section at rest: mean loads, their slopes against the angle, and vortex shedding."""

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Floats
from .repeats import Estimate
from .spectra import cross_spectrum

BATCHES = 10  # enough for a std, and each still long beside a gust
STROUHAL_RANGE = 0.05, 8.0  # on the width, from a cube to a thin plate
PROMINENCE = 20.0  # over the median beside it; averaged noise stays far below


def time_mean(signals: Floats) -> Estimate:
    """The std comes from the means of long batches, because neighbouring samples are not independent."""
    batches = np.array_split(signals, min(BATCHES, signals.shape[1]), axis=1)
    means = np.array([batch.mean(axis=1) for batch in batches])
    return Estimate(signals.mean(axis=1), means.std(axis=0, ddof=1) / np.sqrt(len(batches)))


def slopes(angles: Floats, coefficients: Estimate) -> Estimate:
    """At each of the rising angles, from its neighbours. The coefficients are (angles, loads)."""
    weights = np.array(np.gradient(np.eye(len(angles)), angles, axis=0))
    return Estimate(weights @ coefficients.value, np.sqrt(weights**2 @ coefficients.std**2))


def strouhal(lift: Floats, rate: float, wind: float, width: float, resonances: Sequence[float]) -> float | None:
    """From the strongest narrow peak of the lift's spectrum that is no resonance of the balance.

    The first resonance is the lift's own. Its flank is taken out before a peak is compared with its sides.
    """
    frequencies, power = map(np.real, cross_spectrum(lift, lift, rate, max(1, len(lift) // 4)))
    numbers = frequencies * width / wind
    is_open = (numbers > STROUHAL_RANGE[0]) & (numbers < STROUHAL_RANGE[1]) & (np.arange(len(power)) > 3)
    for resonance in resonances:
        is_open &= abs(frequencies / resonance - 1) > 0.1
    is_peak = is_open & (power > np.roll(power, 1)) & (power >= np.roll(power, -1))
    unamplified = power * (1 - (frequencies / next(iter(resonances), np.inf)) ** 2) ** 2
    for peak in np.flatnonzero(is_peak)[np.argsort(-power[is_peak])][:200]:
        reach = max(4, peak // 4)
        sides = unamplified[peak - reach : peak], unamplified[peak : peak + reach + 1]
        if unamplified[peak] > PROMINENCE * max(np.median(side) for side in sides):
            near = slice(peak - 2, peak + 3)
            return float(np.average(numbers[near], weights=power[near]))
    return None
