"""Values between samples."""

import math

import numpy as np

from ..common.arrays import Floats


def resample(values: Floats, positions: Floats) -> Floats:
    """Values at fractional sample numbers, on the cubic through the four nearest samples."""
    if len(values) < 4:
        return np.interp(positions, np.arange(len(values)), values) if len(positions) else positions
    first = np.clip(np.floor(positions).astype(np.intp) - 1, 0, len(values) - 4)
    u = positions - first
    return (
        values[first] * (1 - u) * (2 - u) * (3 - u) / 6
        + values[first + 1] * u * (2 - u) * (3 - u) / 2
        + values[first + 2] * u * (u - 1) * (3 - u) / 2
        + values[first + 3] * u * (u - 1) * (u - 2) / 6
    )


def shifted(values: Floats, shift: float, count: int) -> Floats:
    """`resample` at shift, shift + 1 and so on, where all but the ends share their weights."""
    if shift == 0:
        return values[:count]
    whole = math.floor(shift) - 1
    first, stop = min(max(0, -whole), count), max(0, min(count, len(values) - 3 - whole))
    if stop <= first:
        return resample(values, shift + np.arange(count))
    weights = [resample(unit, np.array([shift - whole]))[0] for unit in np.eye(4)]
    middle = np.correlate(values[first + whole : stop + whole + 3], weights)
    return np.concatenate(
        [resample(values, shift + np.arange(first)), middle, resample(values, shift + np.arange(stop, count))]
    )
