"""What forced and static tests share: the need for loads, and a recording between two marks."""

from collections.abc import Callable

from ...common.errors import InputError
from ...config.rig import Rig
from ..bench.bench import Bench
from ..states import Procedure, State

MARGIN_SECONDS = 0.3  # on each side, for the corrections of delay and tubes


def require_loads(rig: Rig, test: str) -> None:
    if not (rig.loads.balances or rig.scanners):
        raise InputError(f"A {test} test needs loads. Describe [loads.balances] or [scanners] in the rig file.")


def record_steadily(
    bench: Bench, start_run: Callable[[float], None], wait: Callable[[float], Procedure[None]], seconds: float
) -> Procedure[None]:
    start_run(MARGIN_SECONDS)
    bench.recorder.mark("steady_start", bench.history.next_sample)
    yield from wait(seconds)
    bench.recorder.mark("steady_end", bench.history.next_sample)
    yield from bench.wait(MARGIN_SECONDS, State.RECORDING)
