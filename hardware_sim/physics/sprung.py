"""A section on springs that heaves, pitches and rolls, and whatever grips it."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from ...common.arrays import Floats
from ...common.kernels import kernel
from ...config.rig import EncoderChannel, Model, Rig
from .air import aerodynamics
from .timeline import STEP
from .tunnel import Tunnel

ROLL_FREQUENCY_RATIO = 1.7
ROLL_DAMPING = 0.02
WAKE_DAMPING = 0.3
LEAST_SHEDDING_WIND = 0.2  # m/s
GRAVITY = 9.81
TURNING_SECONDS = 0.2
END_STOP = 1.0  # rad at which a runaway model is caught
SLIP_SPEED, STICKING_SPEED = 1e-3, 2e-5  # m/s below which friction acts like a damper, without sticking and with
BREAKAWAY = 0.3  # by how much friction is larger at rest
UNEVENNESS = 0.5  # of the first and the last encoder's friction


class Grip(NamedTuple):
    """It adds force - stiffness · q - damping · q' to the loads."""

    stiffness: Floats
    damping: Floats
    force: Floats


class SprungSection:
    def __init__(self, rig: Rig, tunnel: Tunnel) -> None:
        settings, model = rig.simulator, rig.model
        self._model, self._tunnel, self._air = model, tunnel, aerodynamics(settings)
        self._settings, self._first_mass = settings, model.mass
        self._shift, self._shift_wanted = np.zeros(3), np.zeros(3)  # of its rest, as the sensors see it
        frequencies = (
            settings.heave_frequency,
            settings.pitch_frequency,
            ROLL_FREQUENCY_RATIO * settings.heave_frequency,
        )
        self.omega = 2 * np.pi * np.array(frequencies)
        self.masses = np.array([model.mass, model.inertia, model.mass * model.span**2 / 12])
        self.springs = np.diag(self.masses * self.omega**2)
        ratios = np.array([settings.heave_damping, settings.pitch_damping, ROLL_DAMPING])
        self._dampers = np.diag(2 * ratios * self.masses * self.omega)
        rubbing = [(1.0, c.x, c.y) for c in rig.measuring("position") if isinstance(c, EncoderChannel)]
        self._rubbing = np.array(rubbing, dtype=float).reshape(-1, 3)
        uneven = settings.has("uneven_friction") * np.linspace(UNEVENNESS, -UNEVENNESS, len(rubbing))
        self._friction = settings.friction * settings.has("friction") * (1 + uneven)
        self._slip_speed = STICKING_SPEED if settings.has("sticking") else SLIP_SPEED
        self._state = np.zeros(6 + 2 * len(self._air.lags))
        self._wakes = settings.wake if settings.has("vortex_shedding") else []
        self._wake_states = np.tile([2.0, 0.0], (len(self._wakes), 1))
        self.grips: dict[str, Grip] = {}
        self.rest = np.zeros(3)  # where the free model hangs in this wind
        self._discretised_at: float | None = None

    @property
    def position(self) -> Floats:
        return self._state[:3]

    def refit(self, model: Model) -> None:
        """Another configuration on the same springs, which sag under it."""
        self._model, self._shift_wanted[0] = model, GRAVITY * (model.mass - self._first_mass) / self.springs[0, 0]
        self.carry(0, 0)

    def turn(self, angle: float) -> None:
        self._air, self._shift_wanted[1], self._discretised_at = aerodynamics(self._settings, angle), angle, None

    def carry(self, mass: float, radius: float) -> None:
        """In place of what it carried before."""
        self.masses[:2] = self._model.mass + mass, self._model.inertia + mass * radius**2
        self._discretised_at = None

    def set_grip(self, name: str, grip: Grip | None) -> None:
        self.grips = {other: held for other, held in {**self.grips, name: grip}.items() if held}
        self._discretised_at = None

    def advance(self, gusts: Floats) -> dict[str, Floats]:
        if self._discretised_at != self._tunnel.speed:
            self._discretise()
            self._discretised_at = self._tunnel.speed
        loads = self._steady_load + np.outer(gusts[1], self._gust_load)
        motion = _integrate(
            self._transition,
            self._response,
            self._state,
            loads,
            self._rubbing,
            self._friction,
            self._slip_speed,
            self._wake_terms,
            self._wake_states,
        )
        if abs(self._state[1]) > END_STOP:
            self._state[:] = 0
        left = np.exp(-np.arange(1, len(loads) + 1) * STEP / TURNING_SECONDS)
        shifts = self._shift_wanted[:, None] + np.outer(self._shift - self._shift_wanted, left)
        self._shift = shifts[:, -1]
        return dict(zip(("heave", "pitch", "roll"), motion + shifts, strict=True))

    def _discretise(self) -> None:
        size, width, speed, air = len(self._state), self._model.width, self._tunnel.speed, self._air
        to_loads = 0.5 * self._tunnel.density * self._model.span * np.array([[width], [width**2]])
        per_motion = np.array([1 / width, 1])

        loads = np.zeros((3, size + 3))
        loads[:, :3] = -self.springs - sum(grip.stiffness for grip in self.grips.values())
        loads[:, 3:6] = -self._dampers - sum(grip.damping for grip in self.grips.values())
        loads[:2, :2] += to_loads * speed**2 * air.stiffness[:2, :2] * per_motion
        loads[:2, 3:5] += to_loads * speed * width * air.damping[:2, :2] * per_motion
        loads[:, size:] = np.eye(3)
        rates = np.zeros((size + 3, size + 3))
        for first, lag, memory in zip(range(6, size, 2), air.lags, air.memory, strict=True):
            pair = slice(first, first + 2)
            loads[:2, pair] = to_loads * speed**2 * memory[:2, :2] * per_motion
            rates[pair, 3:5], rates[pair, pair] = np.eye(2), -lag * speed / width * np.eye(2)
        rates[:3, 3:6], rates[3:6] = np.eye(3), loads / self.masses[:, None]

        step = expm(rates * STEP)
        self._transition, self._response = step[:size, :size].copy(), step[:size, size:].copy()
        mean = np.array([0, to_loads[1, 0] * speed**2 * air.mean[1], 0])  # the springs' seats take the mean lift
        steady = np.pad(to_loads * speed**2 * air.stiffness[:2, :2] * per_motion, (0, 1))
        self.rest = np.linalg.solve(self.springs - steady, mean)
        self._steady_load = sum((grip.force for grip in self.grips.values()), mean)
        terms = [
            (
                axis,
                2 * np.pi * wake.strouhal * speed / width,
                to_loads[axis, 0] * speed**2 * wake.coefficient / 2,
                wake.coupling * per_motion[axis],
            )
            for wake, axis in (
                (wake, int(wake.motion == "pitch")) for wake in self._wakes if speed > LEAST_SHEDDING_WIND
            )
        ]
        self._wake_terms = np.array(terms, float).reshape(-1, 4)
        self._gust_load = np.append(to_loads[:, 0] * speed**2 * air.stiffness[:2, 1], 0)


@kernel
def _integrate(
    transition: Floats,
    response: Floats,
    state: Floats,
    loads: Floats,
    rubbing: Floats,
    friction: Floats,
    slip_speed: float,
    wakes: Floats,
    wake_states: Floats,
) -> Floats:
    """Each of the `wakes` is its axis, its circular frequency Ω, its load per unit q, and its coupling A, in

    q'' + ε Ω (q² - 1) q' + Ω² q = A x''    (Facchinetti, de Langre and Biolley 2004).
    """
    motion, following = np.empty((3, len(loads))), np.empty(len(state))
    for tick, load in enumerate(loads):
        for place, arm in enumerate(rubbing):
            speed = arm[0] * state[3] + arm[1] * state[4] + arm[2] * state[5]
            yielding = arm[0] ** 2 * response[3, 0] + arm[1] ** 2 * response[4, 1] + arm[2] ** 2 * response[5, 2]
            stopping = abs(speed) / (len(rubbing) * yielding)  # one step must not turn it back
            breakaway = 1 + BREAKAWAY / (1 + (speed / (5 * STICKING_SPEED)) ** 2)
            drag = np.sign(speed) * min(stopping, friction[place] * breakaway * np.tanh(abs(speed) / slip_speed))
            for axis in range(3):
                load[axis] -= drag * arm[axis]
        for number, wake in enumerate(wakes):
            load[int(wake[0])] += wake[2] * wake_states[number, 0]
        for row in range(len(state)):
            following[row] = response[row, 0] * load[0] + response[row, 1] * load[1] + response[row, 2] * load[2]
            for column in range(len(state)):
                following[row] += transition[row, column] * state[column]
        for number, wake in enumerate(wakes):
            q, omega, kick = (
                wake_states[number, 0],
                wake[1],
                wake[3] * (following[3 + int(wake[0])] - state[3 + int(wake[0])]),
            )
            rate = (wake_states[number, 1] + kick - STEP * omega**2 * q) / (
                1 + STEP * WAKE_DAMPING * omega * (q * q - 1)
            )
            wake_states[number, 0], wake_states[number, 1] = q + STEP * rate, rate
        for row in range(len(state)):
            state[row] = following[row] if abs(following[row]) > 1e-30 else 0.0  # denormals are slow
        for axis in range(3):
            motion[axis, tick] = state[axis]
    return motion
