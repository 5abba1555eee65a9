"""Bring the repeats of one step into the form that the filter reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats
from ..decay.windows import Decay
from ..signals import block_means, white_noise

MEANS_PER_PERIOD = 4  # of the fastest mode. More would show only the sensors' noise
MOST_MEANS = 800  # 200 periods; a longer record costs time and adds little
BUFFETING_LEVELS = 0.01, 0.4  # of the largest swing; below is rest, and above is a hand
PAST_EDGES = np.r_[0, np.geomspace(0.01, 20, 30)]  # in periods of the fastest mode
FLOOR = 1e-5  # of the amplitude: the least noise that is believed


class DecayRecord(NamedTuple):
    """One decay in dimensionless motions, with all that the record holds before it, and after it until the next."""

    signals: Floats
    rate: float
    decay: Decay


@dataclass(frozen=True, eq=False)
class FilterInput:
    """`means` are (samples, motions, repeats): each over one `interval`, and zero past a repeat's length.

    The air's memory at a record's start follows from the motion before it. `past` holds that motion as
    (bins, motions, repeats), in bins that begin `ages` seconds back. `initial_lag_std` is the size of that memory
    where a record begins in mid-swing, and otherwise 0.
    """

    wind: float
    density: float
    interval: float
    means: Floats
    lengths: NDArray[np.int64]
    past: Floats
    ages: Floats
    initial_lag_std: float
    amplitudes: Floats
    noise: Floats
    plain_cost: float

    @cached_property
    def measured(self) -> Floats:
        """A column for each repeat, then for a unit initial position, initial velocity and offset of each sensor."""
        samples, n, _ = self.means.shape
        return np.dstack([self.means, np.tile(np.hstack([np.zeros((n, 2 * n)), -np.eye(n)]), (samples, 1, 1))])

    @cached_property
    def counts(self) -> Floats:
        """How many repeats reach each sample, once for each motion."""
        return np.repeat(np.sum(np.arange(len(self.means))[:, None] < self.lengths, axis=1), self.means.shape[1])


def prepare(records: Sequence[DecayRecord], wind: float, density: float, fastest: float) -> FilterInput:
    """The records share a rate. `fastest` is the highest mode's frequency, in Hz."""
    rate = records[0].rate
    stride = max(1, int(rate / (MEANS_PER_PERIOD * fastest)))
    edges = np.unique(np.round(PAST_EDGES * rate / fastest).astype(int))
    pieces, pasts, misfits, amplitudes, initial_lag_std = [], [], [], [], 0.0
    for record in records:
        signals, start = record.signals - record.decay.fit.offsets[:, None], record.decay.window.start
        stop = min(_end_of_buffeting(record) if wind else record.decay.window.stop, start + MOST_MEANS * stride)
        fitted = record.decay.fit.at(np.arange(stop - start) / rate)
        pieces.append(block_means(signals[:, start:stop], stride))
        misfits.append(block_means(record.signals[:, start:stop] - fitted, stride))
        amplitudes.append(abs(pieces[-1]).max(axis=1))
        before = signals[:, np.maximum(start - 1 - np.arange(edges[-1] + 1), 0)]
        pasts.append(np.add.reduceat(before, edges, axis=1) / np.diff(edges, append=edges[-1] + 1))
        initial_lag_std = max(initial_lag_std, amplitudes[-1].max() * _begins_in_motion(record))

    lengths = np.array([piece.shape[1] for piece in pieces])
    means = np.array([np.pad(piece, [(0, 0), (0, lengths.max() - piece.shape[1])]) for piece in pieces])
    amplitude, misfit = np.mean(amplitudes, axis=0), np.hstack(misfits)
    noise = np.mean([white_noise(record.signals[:, record.decay.window]) for record in records], axis=0)
    variances = misfit.var(axis=1) + (FLOOR * amplitude) ** 2
    return FilterInput(
        *(wind, density, stride / rate, np.ascontiguousarray(means.T), lengths),
        *(np.ascontiguousarray(np.array(pasts).T), edges / rate, initial_lag_std, amplitude),
        noise=noise / np.sqrt(stride) + FLOOR * amplitude,
        plain_cost=0.5 * misfit.shape[1] * float(np.sum(np.log(variances) + misfit.var(axis=1) / variances)),
    )


def _end_of_buffeting(record: DecayRecord) -> int:
    """What the gusts keep up after a decay tells of the air too, until it dies or somebody takes hold of the model."""
    window, fit = record.decay.window, record.decay.fit
    piece = round(4 * np.pi * record.rate / abs(fit.poles[0]))
    swings = abs(record.signals - fit.offsets[:, None])
    shares = np.max(swings[:, window.stop :] / swings[:, window].max(axis=1, keepdims=True), axis=0)
    levels = shares[: len(shares) // piece * piece].reshape(-1, piece).max(axis=1)
    is_over = np.append((levels < BUFFETING_LEVELS[0]) | (levels > BUFFETING_LEVELS[1]), True)
    return window.stop + piece * max(0, int(np.argmax(is_over)) - 1)


def _begins_in_motion(record: DecayRecord) -> bool:
    fit = record.decay.fit
    count = max(3, round(0.5 * record.rate / abs(fit.poles[-1])))
    curve = np.polyfit(np.arange(count) / record.rate, record.signals[:, :count].T, 2)
    return bool(np.any(abs(curve[1]) > 0.2 * abs(fit.amplitudes * fit.poles).sum(axis=1)))
