"""A section on springs, in air that has a rational function Q(p).

With the dimensionless motions q, their masses m, and a vector of lag states x_j for each lag λ_j:

    q'' + C q' + K q = ρ/(2m) [(U/B)² (A0 q + Σ F_j x_j) + (U/B) A1 q']
    x_j' = q' - λ_j (U/B) x_j

K and C are those in still air. They hold the air's added mass already, so A2 has no part here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Mask
from ..aerodynamics import RationalFunction
from ..tracking import ModeSet, follow_modes, state_space_solver, still_air_modes

TRACKING_STEPS = 16  # from still air, so that no pole moves as far as its neighbour lies


@dataclass(frozen=True)
class AeroelasticModel:
    """`stiffness` and `damping` are those in still air, over the masses. `masses` are per unit span and B² or B⁴."""

    width: float
    masses: Floats
    is_angle: Mask
    stiffness: Floats
    damping: Floats
    air: RationalFunction

    def state_matrix(self, wind: float, density: float) -> Floats:
        """A in z' = A z, for z = (q, q', x_1, x_2, ...)."""
        n, u_over_b, lags = len(self.masses), wind / self.width, self.air.lags
        per_mass = 0.5 * density / self.masses[:, None]
        matrix = np.zeros((n * (2 + len(lags)),) * 2)
        blocks = matrix.reshape(-1, n, 2 + len(lags), n).swapaxes(1, 2)
        blocks[0, 1] = blocks[2:, 1] = np.eye(n)
        blocks[1, 0] = per_mass * u_over_b**2 * self.air.matrices[0] - self.stiffness
        blocks[1, 1] = per_mass * u_over_b * self.air.matrices[1] - self.damping
        blocks[1, 2:] = per_mass * u_over_b**2 * self.air.matrices[3:]
        np.fill_diagonal(matrix[2 * n :, 2 * n :], np.repeat(-u_over_b * lags, n))
        return matrix

    def modes(self, winds: Sequence[float], density: float) -> list[ModeSet]:
        """At each of these winds: each motion's own mode, followed up from still air."""
        solve = state_space_solver(lambda speed: self.state_matrix(speed, density), len(self.masses))
        modes, found = still_air_modes(self.stiffness, self.damping), {}
        for speed in np.union1d(np.linspace(0, max(winds), TRACKING_STEPS + 1), winds):
            modes = found[speed] = follow_modes(solve, modes, speed, self.masses, np.sqrt(np.diag(self.stiffness)))
        return [found[wind] for wind in winds]
