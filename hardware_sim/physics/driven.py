"""A section on cranks and balances: it moves as it is driven, and the air and its own mass load it."""

import math

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats
from ...common.kernels import kernel
from ...config.quantities import Load
from ...config.rig import Model, Rig
from .air import aerodynamics
from .motors import Motor
from .timeline import STEP, Timeline
from .tunnel import Tunnel

MOTIONS = "heave", "pitch", "sway"
LOADS: tuple[Load, ...] = "lift", "moment", "drag"
BALANCE_DAMPING = 0.01
ECCENTRICITY = 0.01  # of the width, from the axis to the centre of mass
SHEDDING_LIFT = 0.05


class DrivenSection:
    def __init__(self, rig: Rig, tunnel: Tunnel, motors: list[Motor], timeline: Timeline) -> None:
        self._rig, self._tunnel, self._motors, self._timeline = rig, tunnel, motors, timeline
        self._air = aerodynamics(rig.simulator)
        self.refit(rig.model)
        self._lag_states = np.zeros((len(self._air.lags), 2, 3), complex)
        self._balance_states = np.zeros((3, 2, 1), complex)
        self._shedding_phase = 0.0
        self.angle = self.angle_wanted = 0.0
        self.position = np.zeros(3)

    def refit(self, model: Model) -> None:
        self._model, unbalance = model, model.mass * ECCENTRICITY * model.width
        masses = [[model.mass, unbalance, 0], [unbalance, model.inertia, 0], [0, 0, model.mass]]
        self._masses = np.array(masses) * self._rig.simulator.has("inertia_loads")
        self._added_mass = math.pi * self._tunnel.density * model.width**2 / 4 * np.array([1, model.width**2 / 32, 0])

    def turn(self, angle: float) -> None:
        self._air, self.angle_wanted = aerodynamics(self._rig.simulator, angle), angle

    def advance(self, gusts: Floats) -> dict[str, Floats]:
        """Besides the motion: the air's loads per unit span, and what the balances feel of the whole model."""
        ticks = gusts.shape[1]
        kinematics = np.zeros((3, 3, ticks))
        for motor in self._motors:
            kinematics[:, MOTIONS.index(motor.motion)] += motor.advance(ticks)
        turning = self.angle_wanted + (self.angle - self.angle_wanted) * np.exp(-np.arange(1, ticks + 1) * STEP / 0.1)
        kinematics[0, 1] += turning
        self.angle, self.position = turning[-1], kinematics[0, :, -1]

        air = self._air_loads(kinematics, gusts)
        felt = air * self._model.span - self._masses @ kinematics[2]
        return {
            **dict(zip(MOTIONS, kinematics[0], strict=True)),
            **{f"air {load}": values for load, values in zip(LOADS, air, strict=True)},
            **{load: self._through_balance(row, felt[row]) for row, load in enumerate(LOADS)},
        }

    def _air_loads(self, kinematics: Floats, gusts: Floats) -> Floats:
        air, speed, width = self._air, self._tunnel.speed, self._model.width
        position, velocity, _ = kinematics / np.array([[width], [1], [width]])
        coefficients = air.mean[:, None] * (1 + 2 * gusts[0]) + air.stiffness @ (
            position - [[0], [self.angle_wanted], [0]]
        )
        coefficients += np.outer(air.stiffness[:, 1], gusts[1])
        for lag, memory, state in zip(air.lags, air.memory, self._lag_states, strict=True):
            coefficients += memory @ _relax(np.ascontiguousarray(velocity), complex(-lag * speed / width), state).real
        coefficients[0] += self._shedding(gusts.shape[1])
        per_width = 0.5 * self._tunnel.density * (speed**2 * coefficients + speed * width * air.damping @ velocity)
        return per_width * np.array([[width], [width**2], [width]]) - self._added_mass[:, None] * kinematics[2]

    def _shedding(self, ticks: int) -> Floats:
        model = self._model
        turn = 2 * math.pi * (model.strouhal or 0) * self._tunnel.speed / model.width * STEP
        phases = self._shedding_phase + np.cumsum(self._timeline.random.normal(turn, 0.03 * math.sqrt(turn), ticks))
        self._shedding_phase = phases[-1]
        return SHEDDING_LIFT * self._rig.simulator.has("vortex_shedding") * np.sin(phases)

    def _through_balance(self, row: int, load: Floats) -> Floats:
        hertz = self._rig.loads.resonance.get(LOADS[row])
        if not (hertz and self._rig.simulator.has("balance_resonance")):
            return load
        pole = 2 * math.pi * hertz * complex(-BALANCE_DAMPING, math.sqrt(1 - BALANCE_DAMPING**2))
        return abs(pole) ** 2 / pole.imag * _relax(load[None].copy(), pole, self._balance_states[row])[0].imag


@kernel
def _relax(inputs: Floats, pole: complex, last: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """x' = pole x + input for each row, by the trapezoidal rule. `last` holds x and the input, from call to call."""
    outputs, half = np.empty(inputs.shape, np.complex128), pole * STEP / 2
    for row in range(len(inputs)):
        for tick in range(inputs.shape[1]):
            x = ((1 + half) * last[0, row] + STEP / 2 * (inputs[row, tick] + last[1, row])) / (1 - half)
            outputs[row, tick] = last[0, row] = x if abs(x.real) + abs(x.imag) > 1e-30 else 0j
            last[1, row] = inputs[row, tick]
    return outputs
