"""Drift and the rig's resonances, which are fitted only to be taken out of the way."""

import math
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ...common.arrays import Floats
from ..kernels.sums import oscillations
from ..poles.band import padded_fft
from ..poles.least_squares import Projection, least_squares

LEAST_NUISANCE_EVIDENCE = 60.0  # chi-square, against the residuals as they are
MIN_SHARE = 0.02  # of a channel's residuals


def find_nuisance(residuals: Floats, ceiling: float) -> Floats | None:
    """What stands out in the residuals, far below the modes or above `ceiling`."""
    count, variances = (
        residuals.shape[1],
        np.maximum(np.einsum("cn,cn->c", residuals, residuals) / residuals.shape[1], 1e-12),
    )
    basis = _drift_basis(count)
    drift = residuals @ basis.T
    nuisance = drift @ basis if _is_evident(np.sum(drift**2, axis=1) / count, variances, count) else None
    resonance = _resonance(residuals if nuisance is None else residuals - nuisance, ceiling)
    if resonance is not None and _is_evident(resonance.var(axis=1), variances, count):
        return resonance if nuisance is None else resonance + nuisance
    return nuisance


def _is_evident(part: Floats, variances: Floats, count: int) -> bool:
    shares = part / variances
    return shares.sum() * count > LEAST_NUISANCE_EVIDENCE and shares.max() > MIN_SHARE


@lru_cache(maxsize=4)
def _drift_basis(count: int) -> Floats:
    """A line and a parabola, of unit length and without a mean. A higher degree would take part of a slow mode."""
    line = np.linspace(-1, 1, count)
    basis = np.array([line, 1.5 * line**2 - 0.5])
    return basis / np.sqrt(np.einsum("bn,bn->b", basis, basis))[:, None]


def _resonance(residuals: Floats, ceiling: float) -> Floats | None:
    count, scales = (
        residuals.shape[1],
        np.sqrt(np.einsum("cn,cn->c", residuals, residuals) / residuals.shape[1])[:, None],
    )
    if scales.min() <= 1e-6:
        return None
    standard = residuals / scales
    spectra = padded_fft(standard)
    spacing = np.pi / (spectra.shape[1] - 1)
    searched = spectra[:, (first := math.ceil(ceiling / spacing)) : int(3 / spacing)]
    power = np.sum(searched.real**2 + searched.imag**2, axis=0) * 2 / count
    if power.max(initial=0) > max(LEAST_NUISANCE_EVIDENCE, MIN_SHARE * count / 10):
        with suppress(np.linalg.LinAlgError):
            poles = least_squares(standard, np.array([-3 / count + 1j * spacing * (first + power.argmax())]))
            if poles[0].imag > ceiling:
                return oscillations(Projection(standard, poles).amplitudes * scales, poles, count)
    return None
