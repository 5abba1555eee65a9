"""Starting poles: quick ones, and ones that exist even when a mode is missing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Complexes, Floats
from ..signals import block_means
from .band import Band
from .ibrahim import mitd
from .least_squares import LEAST_MODE_CYCLES, Projection, oscillates

SPARE_ORDER = 6  # room for drift, noise and a resonance of the rig
HANKEL_ROWS = 80  # more would cost time, and a start need not be exact


def quick_poles(signals: Floats, band: Band, count: int) -> Complexes:
    """MITD on block means, from broad guesses across the band."""
    stride, spread = _stride(signals, band), max(band.high / band.low, 1.5)
    guesses = np.array([(1j - 0.1) * stride * band.low * spread ** (n / max(count - 1, 1)) for n in range(count)])
    poles = mitd(block_means(signals, stride), guesses, tolerance=1e-2) / stride
    if not oscillates(poles, signals.shape[1]):
        raise np.linalg.LinAlgError("not every mode shows")
    return poles


def starting_poles(signals: Floats, band: Band, count: int) -> Complexes:
    """From a subspace fit with room to spare: up to `count` poles, each the one that explains most of what is left."""
    candidates = list(_candidates(signals, band, 2 * count + SPARE_ORDER))
    chosen = np.empty(0, complex)
    while candidates and len(chosen) < count:
        costs = [Projection(signals, np.append(chosen, pole), by_noise=False).cost for pole in candidates]
        chosen = np.append(chosen, candidates.pop(int(np.argmin(costs))))
    return chosen


def _candidates(signals: Floats, band: Band, order: int) -> Complexes:
    """The poles of the shift that maps the Hankel matrix's leading subspace onto itself, as in ESPRIT."""
    stride = _stride(signals, band)
    coarse = _weighted_by_noise(block_means(signals, stride))

    lags = min(coarse.shape[1] // 3, max(HANKEL_ROWS // len(signals), order))
    hankel = sliding_window_view(coarse, lags, axis=1).transpose(2, 0, 1).reshape(lags * len(signals), -1)
    energies, directions = np.linalg.eigh(hankel @ hankel.T)
    order = min(order, int(np.sum(energies > 1e-13 * energies[-1])), len(hankel) - len(signals))
    basis = directions[:, -order:]
    transition = np.linalg.lstsq(basis[: -len(signals)], basis[len(signals) :], rcond=None)[0]
    roots = np.linalg.eigvals(transition).astype(np.complex128)
    poles = np.log(roots[roots.imag > 0]) / stride
    is_plausible = (poles.imag * signals.shape[1] > 2 * np.pi * LEAST_MODE_CYCLES) & (poles.imag < band.ceiling)
    return np.array([pole for pole in poles[is_plausible] if oscillates(np.array([pole]), signals.shape[1])])


def _stride(signals: Floats, band: Band) -> int:
    return max(1, min(int(0.7 * np.pi / band.ceiling), signals.shape[1] // 60))


def _weighted_by_noise(signals: Floats) -> Floats:
    roughness = np.median(np.abs(np.diff(signals, 4, axis=1)), axis=1, keepdims=True)
    return signals / (roughness + 0.02)
