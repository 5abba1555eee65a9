"""A rational function with one lag, from forced vibration at several winds (Cao and Sarkar 2013).

    Q(p) = A0 + A1 p + F p / (p + λ)

Times (p + λ), that is (p + λ) Q = ψ1 + ψ2 p + ψ3 p², which is linear in ψ and λ, and is solved by least squares. Then
A0 = ψ1 / λ, A1 = ψ3 and F = ψ2 - A0 - λ A1.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Complexes, Floats
from ..aerodynamics import RationalFunction

MIN_WINDS = 3  # two would determine the four unknowns, with nothing to spare


class RationalFit(NamedTuple):
    """The function, and the stds of its real and imaginary parts at the measured points."""

    function: RationalFunction
    real_stds: Floats
    imag_stds: Floats


def fit_rational(reduced_frequencies: Floats, winds: Floats, values: Complexes, stds: Floats) -> RationalFit:
    """`values` are Q = K² (stiffness derivative + i damping derivative), for one load and one motion."""
    p = 1j * reduced_frequencies
    (constant, linear, square, lag), fitted = _solve(p, winds, values)
    errors = np.vstack([np.diag(stds), 1j * np.diag(stds)])
    moves = np.array([_solve(p, winds, values + 1e-3 * error)[1] - fitted for error in errors]) / 1e-3
    a0 = constant / lag
    spreads = np.linalg.norm(moves.real, axis=0), np.linalg.norm(moves.imag, axis=0)
    function = RationalFunction(np.array([a0, square, 0, linear - a0 - lag * square]), np.array([lag]))
    return RationalFit(function, *spreads)


def _solve(p: Complexes, winds: Floats, values: Complexes) -> tuple[Floats, Complexes]:
    """Each point is weighted by U³, as in the paper's dimensional equations. Unweighted, H2 is some percent off."""
    weights = (winds / winds.max()) ** 3
    left, right = np.column_stack([p**0, p, p**2, -values]) * weights[:, None], p * values * weights
    solution = np.linalg.lstsq(np.vstack([left.real, left.imag]), np.r_[right.real, right.imag], rcond=None)[0]
    return solution, np.polyval(solution[2::-1], p) / (p + solution[3])
