"""What forced and static tests share: the model's angle, and a recording between two marks."""

from collections.abc import Callable
from math import degrees

from ...common.errors import InputError, WindrigError
from ...config.rig import Rig
from ..bench.bench import Bench
from ..states import Procedure, State
from .wind import calm_for_hands

MARGIN_SECONDS = 0.3  # on each side, for the corrections of delay and tubes
ANGLE_TOLERANCE = 0.009  # rad; half a degree, so that a mistaken whole one shows


def require_loads(rig: Rig, test: str) -> None:
    if not (rig.loads.balances or rig.scanners):
        raise InputError(f"A {test} test needs loads. Describe [loads.balances] or [scanners] in the rig file.")


def set_angle(bench: Bench, angle: float, about_to_turn: str = "") -> Procedure[None]:
    """A crank stops anywhere, so the angle is asked for again unless the same crank is to turn."""
    text = f"Set the model to {degrees(angle):.4g}°, nose up" + (", at mid-stroke." if bench.rig.forcing else ".")
    if bench.arranged.get("angle") == (angle, about_to_turn):
        return
    bench.arranged.pop("angle", None)
    yield from calm_for_hands(bench, "angle")
    yield from bench.ask("set_angle", text, angle)
    yield from bench.wait(1.0)
    measured = bench.history.recent(0.5)["pitch"].mean()
    knows_angle = all(channel.absolute for channel in bench.rig.measuring("position"))
    if knows_angle and abs(measured - angle) > ANGLE_TOLERANCE:
        raise WindrigError(
            f"The sensors show {degrees(measured):.2f}°, not {degrees(angle):.2f}°. "
            "Check the angle, and the position channels' signs and offsets."
        )
    bench.arranged["angle"] = angle, about_to_turn


def record_steadily(
    bench: Bench, start_run: Callable[[float], None], wait: Callable[[float], Procedure[None]], seconds: float
) -> Procedure[None]:
    start_run(MARGIN_SECONDS)
    bench.recorder.mark("steady_start", bench.history.next_sample)
    yield from wait(seconds)
    bench.recorder.mark("steady_end", bench.history.next_sample)
    yield from bench.wait(MARGIN_SECONDS, State.RECORDING)
