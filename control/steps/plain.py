"""A plain recording, for calibrations and flow checks."""

from collections.abc import Callable, Iterator

from ...common.errors import InputError
from ...config.rig import Rig
from ...config.steps import PlainStep
from ..bench.bench import TARE_SECONDS, Bench
from ..states import Procedure
from .wind import BLIND_WAIT, reach_wind, still_air

DURATION = 2.0


def complete(rig: Rig, step: PlainStep) -> PlainStep:
    if step.action and step.wind:
        raise InputError("Hands go in only with the wind off. Ask for a wind of 0.")
    is_a_speed = isinstance(step.value, float) and 0 <= step.value * rig.wind.tunnel_factor <= rig.limits.wind
    if step.action == "set_wind" and (rig.wind.fan or not is_a_speed):
        raise InputError("Only an operator can set the tunnel's own speed, and only within limits.wind. Ask for less.")
    return step.model_copy(update={"duration": step.duration or DURATION})


def warnings(rig: Rig, step: PlainStep) -> Iterator[str]:
    return iter(())


def overhead(rig: Rig, step: PlainStep) -> float:
    return TARE_SECONDS


def record(bench: Bench, step: PlainStep, start_run: Callable[[float], None]) -> Procedure[None]:
    assert step.duration
    settling = BLIND_WAIT * bench.rig.wind.steady_time
    if not step.action:
        yield from reach_wind(bench, step.wind)
        yield from bench.wait(settling if step.wind else 0)  # the least drift would pass for a long gust
    else:
        if step.action != "set_wind" and not bench.has_reference:
            yield from still_air(bench)
        bench.wind.target = None
        yield from bench.ask(step.action, step.text, step.value)
        bench.has_reference = step.action == "apply"
        yield from bench.wait(settling if step.action == "set_wind" else TARE_SECONDS)
    if step.action == "zero":
        bench.take_tare()
    start_run(0.1)
    yield from bench.record_for(step.duration)
