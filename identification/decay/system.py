"""From modes to system matrices, and from those, with and without wind, to flutter derivatives.

Every pole s with its shape φ satisfies (s² + s C + K) φ = 0, which is linear in K and C. The derivatives are the change
of those from still air (Scanlan and Tomko 1971). For the mass m per unit span, and the motion's own frequency ω:

    H4 = m (K₀ - K)_hh / (½ρB²ω²),    H1 = m (C₀ - C)_hh / (½ρB²ω),

and the others alike, with one more B for a moment, and one more for pitch.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...common.arrays import Complexes, Floats
from ..derivatives import LOADS, PAIRS, load_scale
from ..repeats import Estimate
from ..tracking import state_roots
from .result import DecayFit


class System(NamedTuple):
    """q'' + C q' + K q = 0. `matrices` stacks K and C; `frequencies` has each motion's own mode, in Hz."""

    matrices: Estimate
    frequencies: Floats


def system_matrices(poles: Complexes, shapes: Complexes) -> Floats:
    """K and C, each divided by the mass matrix, for one mode per degree of freedom."""
    size, poles = poles.shape[-1], np.concatenate([poles, poles.conj()], axis=-1)[..., None]
    shapes = np.concatenate([shapes, shapes.conj()], axis=-1).swapaxes(-1, -2)
    both = np.linalg.solve(np.concatenate([shapes, shapes * poles], axis=-1), -shapes * poles**2).real.swapaxes(-1, -2)
    return np.stack([both[..., :size], both[..., size:]], axis=-3)


def modes_by_motion(shapes: Complexes, masses: Floats) -> tuple[int, ...]:
    """For each motion, the mode that belongs to it, by the shares of kinetic energy."""
    energy = masses[:, None] * abs(shapes) ** 2
    shares, motions = energy / energy.sum(axis=0), range(len(masses))
    return max(permutations(motions), key=lambda modes: shares[motions, modes].sum())


def identify_system(fit: DecayFit, masses: Floats) -> System:
    """For a fit that has a mode for each motion."""
    own = list(modes_by_motion(fit.amplitudes, masses))
    return System(fit.estimate(system_matrices), abs(fit.poles[own]) / (2 * np.pi))


def extract_derivatives(
    windy: System, still: Estimate, motions: Sequence[str], masses: Floats, density: float, width: float
) -> Iterator[tuple[str, float, float, float]]:
    """Name, frequency, value and std of each derivative, for masses per unit span."""
    loads = (still.value - windy.matrices.value) * masses[:, None]
    stds = np.hypot(still.std, windy.matrices.std) * masses[:, None]
    for row, load in enumerate(LOADS[motion] for motion in motions):
        for column, (motion, frequency) in enumerate(zip(motions, windy.frequencies, strict=True)):
            omega = 2 * np.pi * frequency
            for order, name in enumerate(PAIRS[load, motion]):
                scale = load_scale(load, motion, density, width, omega) / omega**order
                yield name, frequency, loads[order, row, column] / scale, stds[order, row, column] / scale


def modes_of(matrices: Floats, masses: Floats) -> tuple[Complexes, Complexes] | None:
    """Each motion's own pole, and its shape as a column in which that motion is 1. None if a mode does not swing."""
    size = len(masses)
    poles, shapes = state_roots(np.vstack([np.eye(size, 2 * size, size), -np.hstack([*matrices])]), size)
    if len(poles) != size:
        return None
    own = list(modes_by_motion(shapes, masses))
    return poles[own], shapes[:, own] / np.diag(shapes[:, own])
