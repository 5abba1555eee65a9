"""From a plan to the steps that a rig would run, and all that is wrong with them."""

from itertools import groupby, pairwise
from typing import Any, NamedTuple

from ...config.errors import InputError
from ...config.plan import Plan
from ...config.rig import Rig
from ...config.steps import Step
from ..steps import PROCEDURES, accept

WIND_CHANGE_SECONDS = 30.0
SECONDS_AROUND_A_RUN = 1.5
MOUNTING = {"test", "motion", "amplitude"}  # what the operator must rebuild between steps
REFERENCE = MOUNTING | {"pattern", "frequency", "angle"}


class Schedule(NamedTuple):
    steps: list[Step]
    problems: list[str]
    warnings: list[str]
    seconds: float
    bytes: float


def schedule(rig: Rig, plan: Plan) -> Schedule:
    steps, problems = [], []
    for number, table in enumerate(plan.expanded(), 1):
        try:
            steps.append(accept(rig, _with_wind(rig, table)))
        except InputError as error:
            problems.append(f"Step {number} ({', '.join(f'{key} = {value}' for key, value in table.items())}): {error}")
    steps = _with_references(steps)
    warnings = [warning for step in steps for warning in PROCEDURES[step.test].warnings(rig, step)]
    seconds = sum(step.repeats * ((step.duration or 0) + PROCEDURES[step.test].overhead(rig, step)) for step in steps)
    seconds += WIND_CHANGE_SECONDS * sum(_wind_changes(rig, *pair) for pair in pairwise(steps))
    size = sum(step.repeats * bytes_of_a_run(rig, step) for step in steps)
    return Schedule(steps, problems, list(dict.fromkeys(warnings)), seconds, size)


def bytes_of_a_run(rig: Rig, step: Step) -> float:
    return rig.bytes_per_second * ((step.duration or 0) + SECONDS_AROUND_A_RUN)


def _wind_changes(rig: Rig, before: Step, after: Step) -> int:
    """It goes down and up again for each change by hand."""
    parts = {"crank": MOUNTING, "angle": {"angle"}}
    changed = {
        part for part, keys in parts.items() if before.model_dump(include=keys) != after.model_dump(include=keys)
    }
    if changed.difference(rig.operator.from_outside):
        return bool(before.wind) + bool(after.wind)
    return before.wind != after.wind


def _with_wind(rig: Rig, table: dict[str, Any]) -> dict[str, Any]:
    if "reduced_velocity" not in table:
        return table
    velocity, frequency = table["reduced_velocity"], table.get("frequency")
    if "wind" in table or not (isinstance(velocity, int | float) and isinstance(frequency, int | float)):
        raise InputError("reduced_velocity stands in place of wind, and needs a frequency in Hz. Give those two.")
    spent = {"reduced_velocity"} if table.get("test") == "forced" else {"reduced_velocity", "frequency"}
    wind = round(velocity * frequency * rig.model.width / rig.speed_at_model(1), 3)
    return {key: value for key, value in table.items() if key not in spent} | {"wind": wind}


def _with_references(steps: list[Step]) -> list[Step]:
    """Those that a mounting lacks come before its first step, so that the wind goes off only once for them."""
    referenced, complete = [], []
    for _, group in groupby(steps, lambda step: step.model_dump(include=MOUNTING)):
        mounted = sorted(group, key=lambda step: step.wind > 0)
        referenced += [step.model_dump(include=REFERENCE) for step in mounted if not step.wind]
        for step in mounted:
            if (reference := step.model_dump(include=REFERENCE)) not in referenced:
                referenced.append(reference)
                complete.append(type(step)(**reference, wind=0, repeats=step.repeats, duration=step.duration))
        complete += mounted
    return complete
