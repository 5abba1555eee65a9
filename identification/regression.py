"""Straight lines by least squares. A std is NaN where there are no points to spare."""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats
from ..common.errors import IdentificationError


class Value(NamedTuple):
    value: float
    std: float


def regress(design: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The coefficients and their covariance."""
    scales = np.linalg.norm(design, axis=0)
    if not scales.all() or np.linalg.matrix_rank(design / scales, 1e-9) < design.shape[1]:
        raise IdentificationError("The points do not differ enough. Take two or more different ones.")
    inverse, spare = np.linalg.pinv(design / scales) / scales[:, None], len(values) - design.shape[1]
    misfit = values - design @ inverse @ values
    return inverse @ values, inverse @ inverse.T * (misfit @ misfit / spare if spare else np.nan)


def line(x: Floats, y: Floats) -> tuple[Value, Value]:
    """Slope and intercept."""
    (slope, intercept), covariance = regress(np.column_stack([x, np.ones(len(x))]), y)
    return Value(slope, covariance[0, 0] ** 0.5), Value(intercept, covariance[1, 1] ** 0.5)


def proportion(x: Floats, y: Floats) -> Value:
    [factor], covariance = regress(x[:, None], y)
    return Value(factor, covariance[0, 0] ** 0.5)
