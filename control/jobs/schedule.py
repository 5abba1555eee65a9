"""From a plan to the steps that a rig would run, and all that is wrong with them."""

from itertools import groupby, pairwise
from typing import Any, NamedTuple

from ...common.errors import InputError
from ...config.cases import Setting
from ...config.plan import Plan
from ...config.rig import Rig
from ...config.steps import Step
from ..steps.kinds import PROCEDURES, accept

WIND_CHANGE_SECONDS = 30.0  # typical of a tunnel, for the estimate only
SECONDS_AROUND_A_RUN = 1.5  # its pre-trigger and margins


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
    old, new = Setting.of(before), Setting.of(after)
    changed = [
        part for part, is_new in (("crank", old.mounting != new.mounting), ("angle", old.angle != new.angle)) if is_new
    ]
    if set(changed).difference(rig.operator.from_outside):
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
    """Each mounting begins with its still-air references, so that the wind goes off only once for them.

    Those that the plan lacks are added. A later repeat of one stays where it is, as a check for drift.
    """
    referenced: set[Setting] = set()
    complete: list[Step] = []
    for _, group in groupby(steps, lambda step: Setting.of(step).mounting):
        references: dict[Setting, Step] = {}
        others = []
        for step in group:
            if (setting := Setting.of(step)) == setting.reference and setting not in {*references, *referenced}:
                references[setting] = step
            else:
                others.append(step)
        for step in (step for step in others if step.wind):
            if (reference := Setting.of(step).reference) not in {*references, *referenced}:
                given = {key: value for key, value in reference._asdict().items() if key in type(step).model_fields}
                complete.append(type(step)(**given, repeats=step.repeats, duration=step.duration))
                referenced.add(reference)
        complete += [*references.values(), *others]
        referenced.update(references)
    return complete
