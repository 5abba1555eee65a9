"""Heave and pitch from any number of position sensors."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats

Places = tuple[tuple[float, float], ...]


class RigidMotion(NamedTuple):
    """Roll and leftover are health figures: a rigid, level model has neither."""

    heave: Floats
    pitch: Floats
    roll: Floats
    leftover: Floats


def fit_motion(positions: Floats, places: Places) -> RigidMotion:
    """Fit z = heave + x sin(pitch) + y roll to positions of (sensors, samples), measured at places (x, y)."""
    layout, inverse = _layout(places)
    solution = inverse @ positions
    leftover = np.sqrt(np.mean((positions - layout @ solution) ** 2, axis=0))
    heave, sine, roll = solution
    return RigidMotion(heave, np.arcsin(np.clip(sine, -1, 1)), roll, leftover)


@cache
def _layout(places: Places) -> tuple[Floats, Floats]:
    layout = np.array([(1.0, x, y) for x, y in places])
    if np.linalg.matrix_rank(layout) < 3:  # sensors on one line cannot tell roll from the rest
        layout[:, 2] = 0
    return layout, np.linalg.pinv(layout)
