"""A pressure field around the section that adds up to the air's loads, and the tubes that carry it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ive

from ...common.arrays import Floats
from ...config.rig import Rig, Scanner, Tube
from .timeline import STEP

BASE_SUCTION = -0.4
FILTER_TICKS = 400


class PressureField:
    """The sum of four smooth shapes. Three carry the loads, and the uniform one carries none."""

    def __init__(self, rig: Rig) -> None:
        assert rig.model.outline
        corners = np.array(rig.model.outline)
        self._size = abs(corners).max(axis=0)
        following = np.roll(corners, -1, axis=0)
        nodes, weights = np.polynomial.legendre.leggauss(8)
        x, z = (corners[:, :, None] + (following - corners)[:, :, None] * (nodes + 1) / 2).transpose(1, 0, 2)
        dx, dz = (following - corners).T[:, :, None] * weights / 2
        # With z down, a path of positive area runs downwind along the top, which a pressure pushes down.
        sense = np.sign(np.sum(x * dz - z * dx))
        down, downwind = sense * dx, -sense * dz
        totals = np.einsum("lij,sij->ls", [down, x * down - z * downwind, downwind], self.shapes(x, z)[:3])
        self._strengths_per_load = np.linalg.inv(totals)
        has_tubes = rig.simulator.has("tubes")
        self._filters = {name: _tube_filter(s, rig) if has_tubes else np.ones(1) for name, s in rig.scanners.items()}
        self._in_tube = np.zeros((4, FILTER_TICKS))

    def shapes(self, x: Floats, z: Floats) -> Floats:
        along, across = x / self._size[0], z / self._size[1]
        return np.array([across * np.exp(-1.2 * along), across * (1 - 0.5 * along**2), along, np.ones_like(along)])

    def advance(self, true: dict[str, Floats]) -> dict[str, Floats]:
        """Each shape's strength, as it arrives at each scanner."""
        cosine, sine, lift, drag = np.cos(true["pitch"]), np.sin(true["pitch"]), true["air lift"], true["air drag"]
        on_body = [lift * cosine - drag * sine, true["air moment"], drag * cosine + lift * sine]
        uniform = BASE_SUCTION * true["dynamic_pressure"] + true["sound"]
        strengths = np.vstack([self._strengths_per_load @ on_body, uniform])
        self._in_tube = np.hstack([self._in_tube[:, -FILTER_TICKS:], strengths])
        return {
            f"{name} {shape}": np.convolve(self._in_tube[shape], taps, "valid")[-len(lift) :]
            for name, taps in self._filters.items()
            for shape in range(4)
        }


def loudspeaker(seconds: Floats) -> Floats:
    """It sweeps from 0 to 100 Hz every two seconds, at 30 Pa."""
    return 30 * np.sin(50 * np.pi * (seconds % 2) ** 2)


def _tube_filter(scanner: Scanner, rig: Rig) -> Floats:
    """A causal filter that follows the tube up to 200 Hz."""
    hertz = np.linspace(0.01, 200, 800)
    if scanner.tube:
        wanted = _transmission_line(scanner.tube, 2j * np.pi * hertz, rig.air.temperature + 273.15, rig.air.pressure)
    elif table := scanner.measured_tube:
        wanted = np.interp(hertz, table.frequency, table.gain) * np.exp(
            1j * np.interp(hertz, table.frequency, np.unwrap(table.phase))
        )
    else:
        return np.ones(1)
    weights = 1 / (1 + hertz / 10)
    delays = np.exp(-2j * np.pi * np.outer(hertz, np.arange(FILTER_TICKS) * STEP)) * weights[:, None]
    wanted = wanted * weights
    return np.linalg.lstsq(np.vstack([delays.real, delays.imag]), np.r_[wanted.real, wanted.imag], rcond=1e-4)[0]


def _transmission_line(tube: Tube, s: NDArray[Any], kelvin: float, pressure: float) -> NDArray[Any]:
    """Zwikker and Kosten's series impedance and shunt admittance, ending in the sensor's volume."""

    def boundary_layer(z: NDArray[Any]) -> NDArray[Any]:
        return 2 * ive(1, z) / (z * ive(0, z))

    density, area = pressure / (287.05 * kelvin), np.pi * tube.radius**2
    viscous = tube.radius * np.sqrt(s * density / 1.82e-5)
    series = s * density / area / (1 - boundary_layer(viscous))
    shunt = s * area / (1.4 * pressure) * (1 + 0.4 * boundary_layer(viscous * np.sqrt(0.707)))
    wave, load = np.sqrt(series * shunt), s * tube.volume / (1.4 * pressure)
    return 1 / (np.cosh(wave * tube.length) + series / wave * load * np.sinh(wave * tube.length))
