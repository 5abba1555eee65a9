"""Unsteady air loads, as Q(p) = A0 + A1 p + Σ F p / (p + λ) with p = s B / U.

Per unit span, (lift / B, moment / B², drag / B) = ½ρU² (mean + Q (heave / B, pitch, sway / B)).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import hankel2

from ...common.arrays import Floats
from ...config.rig import Simulator

NAMES = [
    [("H4", "H1"), ("H3", "H2"), ("H6", "H5")],
    [("A4", "A1"), ("A3", "A2"), ("A6", "A5")],
    [("P6", "P5"), ("P3", "P2"), ("P4", "P1")],
]
PLATE_DRAG = 0.03
MOMENT_GROWTH = 2.5, 12.0  # per rad and rad²; invented, and a sixth more at +3°


@dataclass(frozen=True)
class Aerodynamics:
    stiffness: Floats
    damping: Floats
    lags: Floats
    memory: Floats
    mean: Floats

    def transfer(self, reduced_frequency: float) -> NDArray[np.complex128]:
        p = 1j * reduced_frequency
        return self.stiffness + self.damping * p + np.tensordot(p / (p + self.lags), self.memory, 1)

    def derivatives(self, reduced_velocity: float) -> dict[str, float]:
        """Without added mass, which a still-air reference holds too."""
        frequency = 2 * np.pi / reduced_velocity
        values = self.transfer(frequency) / frequency**2
        return {
            name: float(part)
            for names, row in zip(NAMES, values, strict=True)
            for pair, value in zip(names, row, strict=True)
            for name, part in zip(pair, (value.real, value.imag), strict=True)
        }


def aerodynamics(settings: Simulator, angle: float = 0.0) -> Aerodynamics:
    """For motions about this angle of attack.

    The moment grows with it, so a section that is nose up flutters earlier.
    """
    air = {"plate": _plate, "bluff": _bluff}[settings.section]()
    rows = np.array([[1], [1 + MOMENT_GROWTH[0] * angle + MOMENT_GROWTH[1] * angle**2], [1]])
    mean = air.mean + air.stiffness[:, 1] * angle
    air = Aerodynamics(rows * air.stiffness, rows * air.damping, air.lags, rows * air.memory, mean)
    if settings.has("air_memory"):
        return air
    typical = air.transfer(1.0)
    return Aerodynamics(typical.real, typical.imag, np.zeros(0), np.zeros((0, *typical.shape)), air.mean)


@cache
def _plate() -> Aerodynamics:
    """Theodorsen's plate. The circulation answers the downwash at three quarters of the chord."""
    lags = np.geomspace(0.02, 2.6, 7)
    frequencies = np.geomspace(0.05, 20, 120)
    theodorsen = 1 / (1 + 1j * hankel2(0, frequencies / 2) / hankel2(1, frequencies / 2))
    terms = 1j * frequencies[:, None] / (1j * frequencies[:, None] + lags)
    deficit = 1 - theodorsen
    shares = np.linalg.lstsq(np.vstack([terms.real, terms.imag]), np.r_[deficit.real, deficit.imag], rcond=None)[0]

    loads = np.array([-2 * np.pi, np.pi / 2])
    angle, rate = np.outer(loads, [0.0, 1.0]), np.outer(loads, [1, 1 / 4])
    without_circulation = np.array([[0, -np.pi / 2], [0, -np.pi / 8]])
    memory = np.array([share * (lag * rate - angle) for share, lag in zip(shares, lags, strict=True)])
    damping = np.pad(without_circulation + (1 - shares.sum()) * rate, (0, 1))
    damping[2, 2] = -2 * PLATE_DRAG
    memory = np.pad(memory, [(0, 0), (0, 1), (0, 1)])
    return Aerodynamics(np.pad(angle, (0, 1)), damping, lags, memory, np.array([0, 0, PLATE_DRAG]))


def _bluff() -> Aerodynamics:
    """An invented section. Its late moment makes A2 positive above U/(fB) = 5, so it flutters in torsion."""
    memory = [
        [[-0.15, 0.7, 0.05], [0.02, -0.04, -0.01], [0.03, -0.05, -0.1]],
        [[-0.5, 1.3, 0.2], [0.2, 0.7, -0.06], [0.15, -0.2, -0.3]],
        [[1.1, -0.9, 0.1], [0.2, 0.15, -0.03], [0.1, -0.1, -0.2]],
    ]
    return Aerodynamics(
        stiffness=np.array([[0, -5.2, 0], [0, 0.15, 0], [0, 0.5, 0]]),
        damping=np.array([[-3.2, -0.4, 0.3], [0.25, -0.3, -0.06], [0.25, -0.12, -0.64]]),
        lags=np.array([0.25, 0.9, 2.4]),
        memory=np.array(memory),
        mean=np.array([-0.15, 0.03, 0.32]),
    )
