"""A person who does what the service asks, one thing after the other, and takes a moment over each."""

import json
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...config.rig import Rig
from .driven import DrivenSection
from .magnets import Magnets
from .motors import Motor
from .sensors import References
from .sprung import Grip, SprungSection
from .timeline import Floats, Timeline
from .tunnel import Tunnel

# A chore yields the seconds that pass before it goes on.
Chore = Iterator[float]

HAND_STIFFNESS = 15.0  # times that of the springs


class Operator:
    def __init__(self, timeline: Timeline, chores: dict[str, Callable[[Any], Chore]]) -> None:
        self._timeline, self._chores = timeline, chores
        self._queue: deque[Chore] = deque()
        self._asked = 0

    @property
    def is_done(self) -> bool:
        return not self._queue

    def ask(self, action: str, value: Any) -> None:
        self._asked += 1
        self._timeline.reseed(self._asked)
        self._queue.append(self._chores.get(action, _nod)(value))
        if len(self._queue) == 1:
            self._timeline.after(self._timeline.random.uniform(0.3, 0.8), self._go_on)

    def _go_on(self) -> None:
        while self._queue:
            if (pause := next(self._queue[0], None)) is not None:
                self._timeline.after(pause, self._go_on)
                return
            self._queue.popleft()


def _nod(_: object) -> Chore:
    """What needs no more than a word."""
    yield 0.5


def wind_chores(tunnel: Tunnel, watches_dial: bool) -> dict[str, Callable[[Any], Chore]]:
    """Where the service cannot see the wind, the operator waits for it before confirming."""

    def set_wind(shown: float | None) -> Chore:
        tunnel.set_dial(shown or 0.0)
        yield 0.5
        while watches_dial and not tunnel.is_settled:
            yield 0.5

    return {"set_wind": set_wind, "lower_wind": set_wind}


def sprung_chores(section: SprungSection, magnets: Magnets | None) -> dict[str, Callable[[Any], Chore]]:
    def hold_at(position: Floats) -> None:
        for hooked in section.grips:
            section.set_grip(hooked, None)
        stiffness = HAND_STIFFNESS * section.springs
        damping = np.diag(2 * np.sqrt(1 + HAND_STIFFNESS) * section.masses * section.circular)
        section.set_grip("hand", Grip(stiffness, damping, (stiffness + section.springs) @ position))

    def steady(_: None) -> Chore:
        hold_at(np.zeros(3))
        yield 1.5
        section.set_grip("hand", None)

    def hook(pattern: str) -> Chore:
        assert magnets
        hold_at(magnets.hanging_position(pattern))
        yield 1.0
        magnets.hook(pattern)
        yield 1.0
        section.set_grip("hand", None)
        yield 1.0

    def add_mass(setting: str) -> Chore:
        section.carry(*map(float, setting.split()))
        yield 1.0

    return {"steady": steady, "hook": hook, "add_mass": add_mass}


def driven_chores(rig: Rig, section: DrivenSection, motors: dict[str, Motor]) -> dict[str, Callable[[Any], Chore]]:
    def set_crank(setting: str) -> Chore:
        motion, amplitude = setting.split()
        drives = {str(name): crank.drive for name, crank in (rig.forcing.cranks if rig.forcing else {}).items()}
        motors[drives[motion]].set_crank(motion, float(amplitude))
        yield 1.5

    def set_angle(angle: float) -> Chore:
        for motor in motors.values():
            motor.park()
        section.angle_wanted = angle
        yield 1.5

    return {"set_crank": set_crank, "set_angle": set_angle}


def calibration_chores(posed: dict[str, float], applied: References) -> dict[str, Callable[[Any], Chore]]:
    """Each takes JSON. A pose adds to the true signals, and a reference is applied to the sensors that it names."""

    def replace(target: dict[str, Any], text: str | None) -> Chore:
        target.clear()
        target.update(json.loads(text or "{}"))
        yield 1.0

    def restore(_: None) -> Chore:
        posed.clear()
        yield from replace(applied, None)

    return {"pose": partial(replace, posed), "apply": partial(replace, applied), "restore": restore, "zero": restore}
