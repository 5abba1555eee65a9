"""The modes of a random response, by the covariance block-Hankel method of `poles/andersen.py`.

The covariances of a response to broad-band loads are a free decay of the same modes. Over a record of length T, no
method finds the damping ratio better than to √(ζ / ωT), or the frequency better than to that share of itself.
"""

import numpy as np

from ...common.arrays import Complexes, Floats
from ...common.errors import IdentificationError
from ..poles.andersen import lagged_covariances, realised_poles
from ..poles.band import find_band
from ..signals import block_means
from .result import Mode

SPARE_ORDER = 6  # room for the loads' own colour, and for a tone
SPANNED_PERIODS, MOST_LAGS = 2.0, 60  # of the slowest mode, which the Hankel matrix's rows span
LEAST_SHARE = 0.02  # of some channel's variance, for a mode to count
MOST_DAMPING = 0.3  # a broader peak is the loads' own
SAME_PEAK = 0.02  # in frequency; poles that near, with one shape, are one mode
LARGEST_PEAK_FACTOR = 5.5  # a random motion stays below it for a million cycles
STATIONARY_RATIO = 4.0  # between the RMS of a record's sixths
LEAST_CYCLES = 50


def is_stationary(signals: Floats) -> bool:
    """Whether the record is long, and has neither a quiet part nor an outstanding one."""
    standard = _standard(signals)
    sizes = np.array([np.sqrt(part.var(axis=1).mean()) for part in np.array_split(standard, 6, axis=1)])
    is_long = find_band(standard).low * standard.shape[1] > 2 * np.pi * LEAST_CYCLES
    return bool(is_long and sizes.max() < STATIONARY_RATIO * sizes.min() and abs(standard).max() < LARGEST_PEAK_FACTOR)


def identify_ambient(signals: Floats, rate: float, count: int) -> tuple[list[Mode], float]:
    """Up to `count` modes by rising frequency, and the R² with which they explain the covariances."""
    band = find_band(standard := _standard(signals))
    stride = max(1, int(0.7 * np.pi / band.ceiling))
    coarse, order = block_means(standard, stride), 2 * count + SPARE_ORDER
    lags = min(
        max(min(round(SPANNED_PERIODS * 2 * np.pi / band.low / stride), MOST_LAGS), order + 2), coarse.shape[1] // 8
    )
    covariances = lagged_covariances(coarse, 2 * lags)
    poles = realised_poles(covariances, min(order, lags * len(coarse)))
    poles = poles[
        (-poles.real < MOST_DAMPING * abs(poles))
        & (poles.real < 0.01 * abs(poles))
        & (poles.imag < band.ceiling * stride)
    ]
    wanted, chosen = covariances.reshape(2 * lags, -1), np.zeros(0, complex)
    while len(chosen) < count and len(poles):
        best = min(poles, key=lambda pole: _unexplained(wanted, np.append(chosen, pole)).sum())
        before, after = (_unexplained(wanted, each)[:: len(coarse) + 1] for each in (chosen, np.append(chosen, best)))
        if np.max(before - after) < LEAST_SHARE**2 * lags:
            break
        chosen, poles = np.append(chosen, best), poles[abs(poles.imag / best.imag - 1) > SAME_PEAK]
    if not len(chosen):
        raise IdentificationError("It is a random record, in which no mode stands out. Check the channels.")
    r2 = 1 - _unexplained(wanted, chosen).sum() / np.sum(wanted**2)
    return [_mode(pole * rate / stride, signals.shape[1] / rate) for pole in sorted(chosen.tolist(), key=abs)], float(
        r2
    )


def _standard(signals: Floats) -> Floats:
    live = signals[np.ptp(signals, axis=1) > 0]
    return (live - live.mean(axis=1, keepdims=True)) / live.std(axis=1, keepdims=True)


def _unexplained(covariances: Floats, poles: Complexes) -> Floats:
    """The sum of squares that these modes leave of each entry."""
    waves = np.exp(np.arange(len(covariances))[:, None] * poles)
    basis = np.hstack([np.real(waves), np.imag(waves)])
    return np.sum((covariances - basis @ np.linalg.lstsq(basis, covariances, rcond=None)[0]) ** 2, axis=0)


def _mode(pole: complex, seconds: float) -> Mode:
    """A sampled random response cannot show less damping than its length resolves, nor any growth."""
    least = 1 / (abs(pole) * seconds)
    damping = max(-pole.real / abs(pole), 0.0)
    std = 1.2 * np.sqrt(max(damping, least) * least)  # the method's scatter is a little above the bound
    return Mode(abs(pole) / (2 * np.pi), damping, float(std) * abs(pole) / (2 * np.pi), float(std))
