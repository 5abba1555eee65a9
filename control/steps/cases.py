"""Have the operator put the step's case into the tunnel, and find the model's new rest."""

import json
from math import degrees
from typing import Any

from ...common.errors import WindrigError
from ...config.cases import Case
from ...config.steps import Step
from ..bench.bench import TARE_SECONDS, Bench
from ..bench.marks import ANY_CASE
from ..protocol import Action
from ..states import Procedure
from .wind import calm_for_hands, still_air

ANGLE_TOLERANCE = 0.009  # rad; half a degree, so that a mistaken whole one shows
WIDEST_TURN = 0.35  # rad; from an angle that is not known
SETTLING_SECONDS = 30.0  # for a sprung model to stop swinging after the hands have let go


def set_case(bench: Bench, step: Step) -> Procedure[None]:
    """A wind is proven for one case only, so a sprung model is always changed in still air."""
    rig, arranged = bench.rig, bench.arranged
    case = Case.of(step, rig.model, rig.configuration)
    changes = case.model.model_dump(exclude={key for key, value in case.model if value == getattr(rig.model, key)})
    configuration = (
        json.dumps({"configuration": case.configuration, **changes}) if case.configuration or changes else None
    )
    wanted = {"configuration": configuration, "flow": case.flow}
    wanted |= {"angle": case.angle} if rig.is_sprung and not step.spans_angles else {}
    if due := [key for key, value in wanted.items() if arranged.get(key, ...) != value]:
        bench.marks.case, arranged["is_tared"] = ANY_CASE, False
        yield from still_air(bench)
    if "flow" in due:
        text = f"Set the tunnel up for the flow '{case.flow}'." if case.flow else "Put the tunnel's usual flow back."
        yield from _change(bench, "flow", "set_flow", text, case.flow)
    if "configuration" in due:
        yield from _change(bench, "configuration", "set_configuration", _rebuilding(case, changes), configuration)
    if not arranged.get("is_tared", True):
        yield from still_air(bench)
        yield from _find_new_rest(bench, case.angle if "angle" in wanted else 0.0)
        arranged["is_tared"] = True
    bench.marks.case = case.key


def set_angle(bench: Bench, angle: float, about_to_turn: str = "") -> Procedure[None]:
    """A crank stops anywhere, so the angle is asked for again unless the same crank is to turn."""
    arranged, history = bench.arranged, bench.history
    before = arranged.get("angle")
    if before == angle and (bench.rig.is_sprung or arranged.get("turning") == about_to_turn):
        return
    yield from calm_for_hands(bench, "angle")
    if bench.rig.is_sprung:
        history.turning += abs(angle - before) if isinstance(before, float) else abs(angle) + WIDEST_TURN
    start = history.recent(TARE_SECONDS)["pitch"].mean()
    text = f"Set the model to {degrees(angle):.4g}°, nose up" + (", at mid-stroke." if bench.rig.forcing else ".")
    yield from _change(bench, "angle", "set_angle", text, angle)
    arranged.pop("angle")
    yield from bench.wait(TARE_SECONDS if bench.rig.is_sprung else 1.0)
    measured = history.recent(1.0 if bench.rig.is_sprung else 0.5)["pitch"].mean()
    if all(channel.absolute for channel in bench.rig.measuring("position")):
        if abs(measured - angle) > ANGLE_TOLERANCE:
            bench.marks.changed["angle"].set(True)
            raise WindrigError(
                f"The sensors show {degrees(measured):.2f}°, not {degrees(angle):.2f}°. "
                "Check the angle, and the position channels' signs and offsets."
            )
    elif bench.rig.is_sprung and isinstance(before, float):
        yield from _check_turn(bench, measured - start, angle - before, angle)
    arranged |= {"angle": angle, "turning": about_to_turn}


def _check_turn(bench: Bench, seen: float, asked: float, angle: float) -> Procedure[None]:
    """Tared sensors show a turn, unless they turn with the model. The operator has the last word."""
    if min(abs(seen), abs(seen - asked)) > ANGLE_TOLERANCE:
        text = (
            f"The sensors show a turn of {degrees(seen):+.1f}°, not {degrees(asked):+.1f}°. "
            f"Check that the model stands at {degrees(angle):.4g}°, nose up."
        )
        yield from bench.ask("set_angle", text, angle)


def _change(bench: Bench, key: str, action: Action, text: str, value: float | str | None) -> Procedure[None]:
    """From the prompt until its confirmation, neither this service nor the next knows what is in the tunnel."""
    bench.arranged.pop(key, None)
    bench.marks.changed[key].set(True)
    yield from bench.ask(action, text, value)
    bench.marks.changed[key].set(bool(value))
    bench.arranged[key] = value


def _rebuilding(case: Case, changes: dict[str, Any]) -> str:
    what = f"to the configuration '{case.configuration}'" if case.configuration else "back to that of the rig file"
    masses = [f"{changes[key]:g} {unit}" for key, unit in (("mass", "kg"), ("inertia", "kg m²")) if key in changes]
    return f"Change the model {what}" + (f", with {' and '.join(masses)}." if masses else ".")


def _find_new_rest(bench: Bench, angle: float) -> Procedure[None]:
    """A driven model is tared level, as at the start, so that its still-air runs stay valid."""
    yield from set_angle(bench, angle)
    bench.activity = "Taking a new tare"
    yield from bench.wait(TARE_SECONDS)
    yield from bench.wait_until(lambda: bench.is_still(TARE_SECONDS), SETTLING_SECONDS)
    bench.take_tare()
