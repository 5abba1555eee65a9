"""What the service asks of each kind of test."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol

from ...common.errors import InputError, suggest
from ...config.rig import ModelChanges, Rig
from ...config.steps import STEPS, Step, modules_of_kinds
from ...config.validation import validate
from ..bench.bench import Bench
from ..states import Procedure


class TestProcedure(Protocol):
    def complete(self, rig: Rig, step: Any) -> Step:
        """The step with the rig's defaults filled in. Raises InputError if this rig cannot do it."""
        ...

    def warnings(self, rig: Rig, step: Any) -> Iterator[str]:
        """What is allowed, but may spoil the result."""
        ...

    def overhead(self, rig: Rig, step: Any) -> float:
        """About how many seconds a run takes beyond its duration."""
        ...

    def record(self, bench: Bench, step: Any, start_run: Callable[[float], None]) -> Procedure[None]:
        """Prepare the rig, call `start_run` with the pre-trigger in seconds, and return at the run's end."""
        ...


PROCEDURES: dict[str, TestProcedure] = modules_of_kinds("windrig.control.steps")


def accept(rig: Rig, request: dict[str, Any], configurations: Mapping[str, ModelChanges] | None = None) -> Step:
    """Refuse a step before anything moves, or give it back in full. `configurations` are those of a plan."""
    test = str(request.get("test"))
    if test not in STEPS:
        raise InputError(f"There is no test '{test}'. {suggest(test, STEPS)}")
    step = validate(STEPS[test], request, f"The {test} step")
    if (wind := rig.speed_at_model(step.wind)) > rig.limits.wind:
        raise InputError(f"{wind:g} m/s at the model is past limits.wind, {rig.limits.wind:g} m/s. Ask for less.")
    if rig.wind.fan and wind > (top := rig.wind.fan.top_wind * rig.wind.tunnel_factor):
        raise InputError(f"{wind:g} m/s at the model is more than the fan gives, {top:g} m/s. Ask for less.")
    if 0 < wind < rig.wind.still:
        raise InputError(f"{wind:g} m/s is below wind.still, {rig.wind.still:g} m/s. Ask for 0, or for more.")
    step = step.model_copy(update={"model": step.model or (configurations or {}).get(step.configuration or "")})
    return PROCEDURES[test].complete(rig, step)
