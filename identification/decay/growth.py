"""A swing that grows towards a limit cycle, by van der Pol's model (Ehsan and Scanlan 1990).

    A(t) = β / √(1 + (β²/A₀² - 1) exp(-2σt))

σ is the growth rate at small amplitude, and β the limit cycle's amplitude.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ...common.arrays import Floats
from ..steadiness import main_frequency
from .amplitude import LEAST_PIECES, Envelope, envelopes

LEAST_GROWTH = 1.5  # over the record; with less, σ is not determined
LARGEST_SETBACK = 0.2  # in the logarithm; an envelope that falls back by more is not growing there
SUDDEN_GROWTH = 0.35  # of the last amplitude, within one piece; that is a release or a strike
SEEN_LIMIT = 0.6  # of β; a growth that ends below it does not show where it levels off


class Growth(NamedTuple):
    """`limit` is None if the growth shows no sign of levelling off."""

    envelope: Envelope
    rate: float
    rate_std: float
    limit: float | None


def find_growth(signal: Floats, rate: float) -> Growth | None:
    """The steady growth in which a signal ends, if it does. It may have reached its limit cycle long before."""
    omega = 2 * np.pi * main_frequency(signal[len(signal) // 2 :], rate)
    [whole] = envelopes(signal[None], rate, np.array([1j * omega]), [0])
    logs = np.log(abs(whole.values))
    if len(logs) < LEAST_PIECES or whole.times[-1] < 0.9 * len(signal) / rate:
        return None
    setbacks = np.flatnonzero(np.minimum.accumulate(logs[::-1])[::-1] < logs - LARGEST_SETBACK)
    first = setbacks[-1] + 1 + int(np.argmin(logs[setbacks[-1] + 1 :])) if len(setbacks) else 0
    own = Envelope(whole.times[first:], whole.values[first:], omega)
    sizes = abs(own.values)
    is_gradual = np.diff(sizes).max(initial=0) < SUDDEN_GROWTH * sizes[-1] or np.ptp(np.diff(logs[first:])) < 0.3
    if len(sizes) < max(LEAST_PIECES, len(logs) / 3) or sizes[-1] < LEAST_GROWTH * sizes[0] or not is_gradual:
        return None
    return _fitted(own)


def _fitted(envelope: Envelope) -> Growth:
    times, sizes = envelope.times - envelope.times[0], abs(envelope.values) / abs(envelope.values[-1])

    def misfits(unknowns: Floats) -> Floats:
        """Against σ, ln A₀ and 1/β², weighted half-way between errors of one size and errors of one share."""
        sigma, first, saturation = unknowns
        fading = np.exp(-2 * sigma * times)
        return (-0.5 * np.log(saturation * (1 - fading) + fading * np.exp(-2 * first)) - np.log(sizes)) * np.sqrt(sizes)

    start = np.log(0.9 / sizes[0]) / max(times[np.argmax(sizes > 0.9)], times[1]), np.log(sizes[0]), 0.5
    fit = scipy.optimize.least_squares(
        misfits, np.maximum(start, [1e-6, -np.inf, 0]), bounds=([0, -np.inf, 0], np.inf), x_scale="jac"
    )
    variance = 2 * fit.cost / (len(times) - 3) * np.linalg.pinv(fit.jac.T @ fit.jac)[0, 0]
    limit = float(abs(envelope.values[-1]) / np.sqrt(fit.x[2])) if fit.x[2] > SEEN_LIMIT**2 else None
    return Growth(envelope, float(fit.x[0]), float(np.sqrt(variance)), limit)
