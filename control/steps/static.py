"""A static test: the model stands at an angle, and its loads are recorded."""

from collections.abc import Callable, Iterator
from math import degrees

from ...common.errors import InputError
from ...config.rig import Rig
from ...config.steps import StaticStep
from ..bench.bench import Bench
from ..states import Procedure
from .cases import set_angle, set_case
from .mounting import MARGIN_SECONDS, record_steadily, require_loads
from .wind import lock_in_warnings, reach_wind


def complete(rig: Rig, step: StaticStep) -> StaticStep:
    require_loads(rig, "static")
    if abs(step.angle) >= rig.limits.pitch:
        raise InputError(
            f"{degrees(step.angle):.4g}° is past limits.pitch, {degrees(rig.limits.pitch):.4g}°. Ask for less."
        )
    return step.model_copy(update={"duration": step.duration or rig.loads.duration})


def warnings(rig: Rig, step: StaticStep) -> Iterator[str]:
    return lock_in_warnings(rig, step.wind, {})


def overhead(rig: Rig, step: StaticStep) -> float:
    return 2 * MARGIN_SECONDS


def record(bench: Bench, step: StaticStep, start_run: Callable[[float], None]) -> Procedure[None]:
    assert step.duration
    yield from set_case(bench, step)
    yield from set_angle(bench, step.angle)
    yield from reach_wind(bench, step.wind)
    yield from record_steadily(bench, start_run, bench.record_for, step.duration)
