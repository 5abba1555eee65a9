"""Bad samples in one channel: overload markers, spikes, dropouts and clipping."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Floats, Mask

# What catman, laser sensors, SCPI instruments and loggers write for an overload.
MARKERS = 1e6, 99.999, 99.9999, 999.99, 999.999, 999.9999, 9999.0, 99_999.0, 9.9e37, 9.91e37
LONGEST_BRIDGE = 12  # samples; over more, a prediction is an invention
BLOCK = 64  # samples, over which a signal's roughness is taken
SPIKE = 15.0  # times the median second difference on its rougher side; noise reaches 8
ORDER, REACH = 16, 200  # of the recurrence that bridges a gap, and the samples on each side that it is fitted to
LEAST_CLIPPED = 3  # equal samples in a row


def stretches(is_in: Mask) -> list[tuple[int, int]]:
    """The start and stop of each run of True."""
    edges = np.flatnonzero(np.diff(is_in, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def find_markers(values: Floats) -> Mask:
    """Such a number counts only if it lies far beyond all the others."""
    sizes = abs(values)
    top = np.nanmax(sizes)
    is_marked = sizes == top
    others = sizes[sizes < top]
    is_a_marker = np.isclose(top, MARKERS, rtol=1e-7).any() and len(others) and others.max() < 0.9 * top
    return is_marked & bool(is_a_marker)


def find_spikes(values: Floats) -> Mask:
    """Short stretches that the signal jumps to and back from. A strike is none, since it leaves the signal rough."""
    is_spike, bends = np.zeros(len(values), bool), abs(np.nan_to_num(np.diff(values, 2)))
    if len(bends) < 4 * BLOCK or not bends.any():
        return is_spike
    padded = np.pad(bends, (0, -len(bends) % BLOCK), "reflect").reshape(-1, BLOCK)
    roughness = sliding_window_view(np.pad(np.median(padded, axis=1), 1, "edge"), 3).max(axis=1)
    limits = SPIKE * np.repeat(np.maximum(roughness, _resolution(values)), BLOCK)[: len(bends)]
    sharp = 1 + np.flatnonzero(bends > limits)
    for own in np.split(sharp, 1 + np.flatnonzero(np.diff(sharp) > LONGEST_BRIDGE)):
        if len(own) > 2 and own[1] - own[0] == own[-1] - own[-2] == 1 and own[-1] - own[0] <= LONGEST_BRIDGE + 1:
            is_spike[own[0] + 1 : own[-1]] = True
    return is_spike


def find_clipping(values: Floats) -> Mask:
    """Flat tops that the signal leaves at full speed. A model that is held, and then released, starts from rest."""
    is_clipped = np.zeros(len(values), bool)
    for level in (np.nanmin(values), np.nanmax(values)):
        is_flat = values == level
        tops = [stop for start, stop in stretches(is_flat) if stop - start >= LEAST_CLIPPED and stop + 3 <= len(values)]
        least = 5 * _resolution(values) if tops else 0.0
        slopes = (abs(np.diff(values[stop : stop + 3])) for stop in tops)
        if any(first > max(0.7 * second, least) for first, second in slopes):
            is_clipped |= is_flat
    return is_clipped


def bridge(values: Floats, start: int, stop: int) -> Floats:
    """The samples that best continue the linear recurrence which their neighbours follow, as damped modes do."""
    first = max(0, start - REACH)
    near = values[first : stop + REACH] - (level := np.nanmean(values[first : stop + REACH]))
    windows = sliding_window_view(near, ORDER + 1)
    whole = windows[np.isfinite(windows).all(axis=1)]
    weights = np.append(-np.linalg.lstsq(whole[:, :-1], whole[:, -1], rcond=1e-9)[0], 1)
    missing = np.flatnonzero(np.isnan(near))
    effects = np.array([np.correlate(np.arange(len(near)) == place, weights) for place in missing]).T
    found = np.linalg.lstsq(effects, -np.correlate(np.nan_to_num(near), weights), rcond=None)[0]
    return level + found[(missing >= start - first) & (missing < stop - first)]


def _resolution(values: Floats) -> float:
    """The least step between two samples, which is an encoder's count or a file's last digit."""
    steps = abs(np.diff(values))
    return float(steps[steps > 0].min(initial=np.inf))
