"""The wind: a fan that takes its time, and gusts."""

import math

import numpy as np

from ...common.arrays import Floats
from ...common.kernels import kernel
from ...config.rig import Rig
from .timeline import STEP, Timeline

FAN_SECONDS = 3.0
WANDER_SECONDS = 60.0  # so that the wind is all but steady within a run, and differs between repeats


class Tunnel:
    def __init__(self, rig: Rig, timeline: Timeline) -> None:
        self._rig, self._timeline = rig, timeline
        self.speed = self.target = self._wander = 0.0
        self.density = rig.air.density or _density(rig.air.temperature, rig.air.pressure, rig.air.humidity)
        self._gusts = np.zeros(2)

    def set_dial(self, shown: float) -> None:
        self.target = shown * self._rig.wind.tunnel_factor

    @property
    def is_settled(self) -> bool:
        return abs(self.speed - self.target * (1 + self._wander)) < 0.005 * self.target + 0.01

    def advance(self, ticks: int, is_powered: bool = True) -> Floats:
        """Along-wind and upward gusts, as shares of the speed."""
        if wander := self._rig.simulator.wind_wander:
            kept = math.exp(-ticks * STEP / WANDER_SECONDS)
            self._wander = kept * self._wander + wander * math.sqrt(1 - kept**2) * self._timeline.random.normal()
        target = self.target * (1 + self._wander) if is_powered else 0.0
        self.speed += (target - self.speed) * -math.expm1(-ticks * STEP / FAN_SECONDS)
        if abs(self.speed - target) < 1e-3:
            self.speed = target
        settings = self._rig.simulator
        persistence = math.exp(-STEP * self.speed / settings.turbulence_scale)
        strength = settings.turbulence * settings.has("buffeting") * math.sqrt(1 - persistence**2)
        return _coloured(strength * self._timeline.random.normal(size=(2, ticks)), persistence, self._gusts)


def _density(celsius: float, pressure: float, humidity: float) -> float:
    """Two ideal gases, with Magnus's vapour pressure."""
    vapour = humidity * 611.2 * math.exp(17.62 * celsius / (243.12 + celsius))
    return ((pressure - vapour) / 287.05 + vapour / 461.5) / (celsius + 273.15)


@kernel
def _coloured(noise: Floats, persistence: float, last: Floats) -> Floats:
    for row in range(len(noise)):
        for tick in range(noise.shape[1]):
            last[row] = noise[row, tick] = persistence * last[row] + noise[row, tick]
    return noise
