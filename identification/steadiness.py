"""Whether a free response has settled, and over which stretch at its end. The service and the analysis both ask this.

The envelope is the RMS over every five cycles. A line through its logarithm gives the growth, since a small amplitude
that grows looks flat on a linear scale. A swing whose envelope follows that line is a sine, which is steady once the
line is level. Any other swing is random, and is steady where its first part is of the size of the rest.
"""

from typing import Literal, NamedTuple

import numpy as np

from ..common.arrays import Floats

PIECE_CYCLES = 5
TREND_PIECES, LEAST_PIECES = 20, 4  # a hundred cycles, and the fewest that show a trend
LEVEL_DAMPING = 1e-4  # a line whose slope is less than that of this damping ratio is level
SINE_SCATTER = 0.06  # of the logarithm about its line; a random envelope's is up to 0.64
SINE_KURTOSIS = 1.9  # a sine has 1.5, and a random motion 3
LIMIT_CYCLE_KURTOSIS, LEAST_LIMIT_CYCLE = 1.6, 0.15  # after a release; the second is over the whole record's RMS
CLEAR_TREND = 2.5  # between a stretch's first and last quarter, which chance hardly makes
SAME_SIZE = 1.6  # between a steady stretch's first quarter and the rest
LATER_STARTS = 0.0, 0.1, 0.25, 0.5, 0.7  # shares of a record that may be the way to its steady end
LEAST_CYCLES = 4  # within a record; anything slower is drift

Kind = Literal["sine", "random", "growth", "decay"]


class Steadiness(NamedTuple):
    """`start` is the first sample of the steady end, or of the last cycles.

    `precision` is the relative std of its RMS.
    """

    kind: Kind
    start: int
    frequency: float
    precision: float

    @property
    def is_settled(self) -> bool:
        return self.kind in ("sine", "random")


def judge(signal: Floats, rate: float) -> Steadiness:
    """A signal that does not move at all counts as random, with a frequency of 0."""
    if not np.ptp(signal[len(signal) // 2 :]):
        return Steadiness("random", len(signal) // 2, 0.0, 0.0)
    frequency = main_frequency(signal[len(signal) // 2 :], rate)
    length = max(2, min(round(PIECE_CYCLES * rate / frequency), len(signal) // (2 * LEAST_PIECES)))
    sizes = signal[len(signal) % length :].reshape(-1, length).std(axis=1) + 1e-6 * signal.std()
    last = np.log(sizes[-min(TREND_PIECES, len(sizes) // 2) :])
    slope, level = np.polyfit(steps := np.arange(len(last)), last, 1)
    scatter, is_level = (
        np.std(last - level - slope * steps),
        abs(slope) < LEVEL_DAMPING * 2 * np.pi * frequency * length / rate,
    )
    trend: Kind = "growth" if slope > 0 else "decay"

    def from_piece(kind: Kind, count: int) -> Steadiness:
        start = len(signal) - count * length
        return Steadiness(
            kind,
            start,
            main_frequency(signal[min(start, len(signal) - LEAST_PIECES * length) :], rate),
            _precision(sizes[-count:]),
        )

    if is_level and kurtosis(signal[-len(last) * length :]) < SINE_KURTOSIS and scatter < 2 * SINE_SCATTER:
        return from_piece("sine", len(last))
    if scatter < SINE_SCATTER and _is_one_way(sizes, slope):
        return from_piece(trend, 1)
    for share in LATER_STARTS:
        own = sizes[round(share * len(sizes)) :]
        quarter = max(1, len(own) // 4)
        if _ratio(own[:quarter], own[quarter:]) < SAME_SIZE and _ratio(own[-quarter:], own[:-quarter]) < CLEAR_TREND:
            return from_piece("random", len(own))
    return from_piece(trend, 1) if _is_one_way(sizes, slope) else from_piece("random", len(sizes) // 2)


def main_frequency(signal: Floats, rate: float) -> float:
    """Of the highest peak, between its bins. A slow drift is no motion, so the search weighs low frequencies less."""
    power = abs(np.fft.rfft((signal - signal.mean()) * np.hanning(len(signal)))) ** 2 + 1e-300
    bins = np.arange(len(power))
    smoothed = np.convolve(power * np.minimum(1, bins / (5 * LEAST_CYCLES)) ** 2, [0.25, 0.5, 0.25], "same")
    peak = min(max(int(np.argmax(smoothed[:-1])), 1), len(power) - 2)
    near = slice(max(1, peak - 2 - peak // 50), peak + 3 + peak // 50)
    return float(np.average(bins[near], weights=power[near])) * rate / len(signal)


def _is_one_way(sizes: Floats, slope: float) -> bool:
    """Whether the envelope has been going that way for the record's last half at least, and is now at its extreme."""
    logs = np.log(sizes[len(sizes) // 2 :]) * np.sign(slope)
    return bool(
        np.max(np.maximum.accumulate(logs) - logs) < max(3 * SINE_SCATTER * min(1, np.ptp(logs)), 0.02)
        or (np.ptp(logs) > 1.5 and logs[-1] > logs.max() - 0.2)
    )


def _ratio(first: Floats, second: Floats) -> float:
    return float(np.exp(abs(np.log(np.mean(first**2) / np.mean(second**2))) / 2))


def kurtosis(signal: Floats) -> float:
    return float(np.mean((signal - signal.mean()) ** 4) / signal.var() ** 2)


def _precision(sizes: Floats) -> float:
    """From how much the squared envelope varies, and for how long it keeps its value."""
    swings = sizes**2 / np.mean(sizes**2) - 1
    covariances = np.fft.irfft(abs(np.fft.rfft(swings, 2 * len(swings))) ** 2)[: len(swings)] / len(swings)
    held = covariances[: np.argmax(np.append(covariances, 0) <= 0)]
    return float(0.5 * np.sqrt(max(0.0, 2 * held.sum() - covariances[0]) / len(swings)))


def ends_in_a_limit_cycle(signals: Floats, rate: float) -> bool:
    """Whether a released motion comes to a clear sine of a size of its own, from a clearly different one.

    Near flutter a swing is steady too, but it stays so from its release on.
    """
    for signal in signals[np.ptp(signals, axis=1) > 0]:
        first, *_, before, last = np.array_split(signal, 5)
        end = signal[-len(before) - len(last) :]
        if np.ptp(end) and kurtosis(end) < LIMIT_CYCLE_KURTOSIS and end.std() > LEAST_LIMIT_CYCLE * signal.std():
            change = abs(np.log(first.std() / before.std()))
            is_long = main_frequency(end, rate) * len(end) / rate > 3 * PIECE_CYCLES
            if (
                is_long
                and change > np.log(SAME_SIZE) / 2
                and abs(np.log(before.std() / last.std())) < min(change / 12, SINE_SCATTER)
            ):
                return bool(np.std([part.std() for part in np.array_split(end, 8)]) < SINE_SCATTER * end.std())
    return False
