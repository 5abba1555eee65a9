"""Frequency and damping against amplitude, which a linear rig would not show."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import IdentificationError
from .identify import refit
from .result import Mode
from .windows import Decay

MOST_PIECES = 6  # more would each be too short for a damping
SHORTEST_PIECE = 4  # periods of the slowest mode
MAX_DAMPING_STD = 0.5  # of the damping, or of 1 %


class Level(NamedTuple):
    """A mode over one piece of its decay, with its amplitude in each channel at the piece's middle."""

    amplitudes: Floats
    mode: Mode


def measure_levels(signals: Floats, rate: float, decay: Decay) -> list[list[Level]]:
    """For each mode, in the order of time, the pieces in which it can still be measured."""
    levels: list[list[Level]] = [[] for _ in decay.fit.poles]
    for piece in _pieces(decay, rate):
        with suppress(IdentificationError):
            fit = refit(signals[:, piece], rate, decay.fit.poles)
            middle = abs(fit.amplitudes) * np.exp(fit.poles.real * (piece.stop - piece.start) / 2 / rate)
            for pole, mode, amplitudes in zip(fit.poles, fit.modes, middle.T, strict=True):
                if mode.damping_std < MAX_DAMPING_STD * max(abs(mode.damping), 0.01):
                    levels[np.argmin(abs(decay.fit.poles - pole))].append(Level(amplitudes, mode))
    return levels


def _pieces(decay: Decay, rate: float) -> Iterator[slice]:
    """Each overlaps the next by half, and is long enough to tell the modes apart."""
    omegas, length = np.sort(decay.fit.poles.imag), decay.window.stop - decay.window.start
    shortest = 2 * np.pi * rate * max(SHORTEST_PIECE / omegas[0], 1 / np.diff(omegas).min(initial=np.inf))
    count = min(MOST_PIECES, int(2 * length / shortest) - 1)
    half = length // (count + 1) if count > 1 else 0
    for piece in range(count if half else 0):
        yield slice(decay.window.start + piece * half, decay.window.start + (piece + 2) * half)


def find_friction(levels: list[Level]) -> tuple[float, float] | None:
    """The damping at the first and the last level, if it clearly rises as the motion dies."""
    if len(levels) < 3:
        return None
    first, last = levels[0].mode, levels[-1].mode
    rise = last.damping - first.damping
    is_clear = rise > max(0.15 * abs(first.damping), 4 * np.hypot(first.damping_std, last.damping_std))
    return (first.damping, last.damping) if is_clear else None


def start_at(signals: Floats, rate: float, decay: Decay, channel: int, amplitude: float) -> slice:
    """The decay's window from where that channel's swing has come down to the amplitude."""
    period = round(2 * np.pi * rate / decay.fit.poles.imag.min())
    swing = abs(signals[channel, decay.window] - decay.fit.offsets[channel])
    larger = np.flatnonzero(swing > amplitude)
    start = decay.window.start + (int(larger[-1]) if len(larger) else 0)
    if swing.max() < 0.8 * amplitude or decay.window.stop - start < 2 * period:
        raise IdentificationError(
            "The decay does not pass through that amplitude in time to be fitted. Choose another."
        )
    return slice(start, decay.window.stop)
