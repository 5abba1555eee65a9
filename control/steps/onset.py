"""Let the free model grow for as long as that is harmless, and take the wind down when it is not."""

from collections.abc import Callable, Iterator
from contextlib import closing

from ...config.rig import Rig
from ...config.run import ONSET_EVENT
from ..bench.bench import Bench
from ..bench.growth import LEAST_SWING
from ..states import Procedure, State
from .wind import reach_wind

ONSET_SWING = 0.7  # of the limits; a growth that heads beyond is an onset
FIRST_STAGE = 1.5  # U/(fB) of the slowest mode; no deck is known to be unstable below it
STAGE_RISE = 1.5  # few enough stages for a tunnel that is set by hand
WATCHED_CYCLES = 25  # in which a damping of -0.3 % lets a swing grow by CLEAR_RISE
CLEAR_RISE = 0.45  # in the envelope's logarithm
MOST_WATCHES = 12  # a swing that still grows after these is taken for an onset
CALM_SECONDS = 60.0  # after which the wind goes lower still


def until_onset(
    bench: Bench, procedure: Procedure[bool | None], lower_wind: float, keep: Callable[[], None] = lambda: None
) -> Procedure[bool]:
    """Run a procedure, and break it off if the swing heads for a limit. It may also report an onset by itself.

    After an onset the wind goes down to `lower_wind`, and the result is True. Meanwhile the growth guard is relieved,
    and the limits are guarded as ever. `keep` is called at an onset outside a run, and may start one.
    """
    growth, is_onset = bench.growth, False
    growth.is_expected = True
    with closing(procedure):
        try:
            while not (is_onset := growth.heading > ONSET_SWING and not bench.wind.is_off):
                yield next(procedure)
        except StopIteration as end:
            is_onset = bool(end.value)
    if is_onset:
        if not bench.recorder.is_recording:
            keep()
        bench.recorder.mark(ONSET_EVENT, bench.history.next_sample)
        bench.recorder.finish("complete")
        bench.operator.withdraw()
        yield State.SETTLING
        for wind in dict.fromkeys((lower_wind, lower_wind / STAGE_RISE, 0.0)):  # a large swing may go on in less wind
            yield from reach_wind(
                bench, wind if wind > 2 * bench.rig.wind.still else 0.0, "THE MODEL IS UNSTABLE. LOWER THE WIND NOW."
            )
            bench.activity = "Waiting for the model to calm down"
            if (
                yield from bench.wait_until(lambda: growth.amplitude < LEAST_SWING or growth.rate > 0, CALM_SECONDS)
            ) and growth.rate <= 0:
                break
    growth.is_expected = False
    return is_onset


def approach(bench: Bench, typed: float, proven: float, frequency: float) -> Procedure[float | None]:
    """Raise the wind in stages from one that is `proven`, and watch the free model at each. Gives that of an onset.

    `frequency` is that of the slowest mode. Winds are as they are typed.
    """
    for stage in stages(bench.rig, typed, proven, frequency):
        if (yield from until_onset(bench, _grows(bench, stage, frequency), lower_wind=0.0)):
            return stage
    return None


def stages(rig: Rig, typed: float, proven: float, frequency: float) -> Iterator[float]:
    """The last is the wind itself."""
    lowest = max(FIRST_STAGE * frequency * rig.model.width, 2 * rig.wind.still) / rig.speed_at_model(1)
    stage = max(lowest, STAGE_RISE * proven)
    while stage < typed / STAGE_RISE**0.25:
        yield round(stage, 2)
        stage *= STAGE_RISE
    yield typed


def _grows(bench: Bench, typed: float, frequency: float) -> Procedure[bool]:
    yield from reach_wind(bench, typed)
    bench.activity = "Watching the free model"
    for _ in range(MOST_WATCHES):
        before = bench.growth.level
        yield from bench.wait(WATCHED_CYCLES / frequency)
        if bench.growth.level < before + CLEAR_RISE and bench.growth.rate <= 0:
            return False
    return True
