"""Drift and the rig's resonances, which are fitted only to be taken out of the way."""

from contextlib import suppress

import numpy as np

from ...common.arrays import Floats
from ..poles.least_squares import Projection, least_squares

SENSOR_DRIFT_DEGREE = 2  # a higher one would take part of a slow mode
LEAST_NUISANCE_EVIDENCE = 60.0  # chi-square, against the residuals as they are
MIN_SHARE = 0.02  # of a channel's residuals


def find_nuisance(residuals: Floats, ceiling: float) -> Floats | None:
    """What stands out in the residuals, far below the modes or above `ceiling`."""
    drift = _if_evident(_drift(residuals), residuals)
    resonance = _if_evident(_resonance(residuals - drift, ceiling), residuals)
    return drift + resonance if drift.any() or resonance.any() else None


def _if_evident(part: Floats, residuals: Floats) -> Floats:
    shares = part.var(axis=1) / np.maximum(residuals.var(axis=1), 1e-12)
    is_evident = shares.sum() * part.shape[1] > LEAST_NUISANCE_EVIDENCE and shares.max() > MIN_SHARE
    return part * is_evident


def _drift(residuals: Floats) -> Floats:
    basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, residuals.shape[1]), SENSOR_DRIFT_DEGREE)[:, 1:]
    return residuals @ basis / np.sum(basis**2, axis=0) @ basis.T


def _resonance(residuals: Floats, ceiling: float) -> Floats:
    count, scales = residuals.shape[1], np.maximum(residuals.std(axis=1, keepdims=True), 1e-6)
    standard = (residuals - residuals.mean(axis=1, keepdims=True)) / scales
    power = np.sum(abs(np.fft.rfft(standard)) ** 2, axis=0) * 2 / count
    steps = 2 * np.pi * np.fft.rfftfreq(count)
    power[(steps < ceiling) | (steps > 3)] = 0
    if power.max() > max(LEAST_NUISANCE_EVIDENCE, MIN_SHARE * count / 10) and scales.min() > 1e-6:
        with suppress(np.linalg.LinAlgError):
            poles = least_squares(standard, np.array([-3 / count + 1j * steps[power.argmax()]]))
            if poles[0].imag > ceiling:
                return (standard - Projection(standard, poles).residuals) * scales
    return np.zeros_like(residuals)
