"""A free decay: the operator hooks the model onto the magnets, and the magnets drop it."""

from collections.abc import Callable, Iterator

from ...common.errors import InputError, WindrigError, suggest
from ...config.rig import Rig
from ...config.steps import DecayStep
from ..bench.bench import Bench
from ..states import Procedure, State
from .cases import set_case
from .magnets import PRE_TRIGGER, Magnets
from .wind import reach_wind

MARGIN_SECONDS = 0.2  # covers what delay correction takes off a run's end
OVERHEAD_SECONDS = 20.0  # for steadying and hooking

# Past the onset of flutter, the model is hooked up in less wind, and the run ends before the guard would trip.
HOOKING_WIND = 0.8
ENOUGH_GROWTH = 0.4  # of the limits; it shows the growth, well before the guard would trip


def complete(rig: Rig, step: DecayStep) -> DecayStep:
    if rig.release is None:
        raise InputError("A decay needs magnets. Describe them under [release] in the rig file.")
    if step.added_mass and step.wind:
        raise InputError("Added masses are for still air. Ask for a wind of 0.")
    pattern = step.pattern or next(iter(rig.release.patterns))
    if pattern not in rig.release.patterns:
        raise InputError(f"The rig has no release pattern '{pattern}'. {suggest(pattern, rig.release.patterns)}")
    return step.model_copy(update={"pattern": pattern, "duration": step.duration or rig.release.duration})


def warnings(rig: Rig, step: DecayStep) -> Iterator[str]:
    if step.past_onset:
        yield "This step may go past the onset of flutter. Stay by the emergency stop."


def overhead(rig: Rig, step: DecayStep) -> float:
    return OVERHEAD_SECONDS


def record(bench: Bench, step: DecayStep, start_run: Callable[[float], None]) -> Procedure[None]:
    assert step.pattern
    assert step.duration
    magnets = Magnets(bench, step.pattern)
    yield from set_case(bench, step)
    yield from _set_added_mass(bench, step)
    yield from reach_wind(bench, step.wind * (HOOKING_WIND if step.past_onset else 1))
    rest = yield from magnets.find_rest()
    yield from magnets.hook_up(rest)
    yield from reach_wind(bench, step.wind)
    if not magnets.are_holding(rest):
        raise WindrigError("The model slipped off the magnets. Check their supply, and start the step again.")

    start_run(PRE_TRIGGER)
    yield State.RECORDING
    released = yield from magnets.release(rest)
    seconds = released + step.duration + MARGIN_SECONDS - bench.now
    if not step.past_onset:
        yield from bench.record_for(seconds)
    else:
        yield from bench.wait_until(lambda: bench.growth.projected > ENOUGH_GROWTH, seconds, State.RECORDING)
        bench.recorder.finish("complete")
        yield State.SETTLING
        yield from reach_wind(bench, 0)


def _set_added_mass(bench: Bench, step: DecayStep) -> Procedure[None]:
    wanted = f"{step.added_mass} {step.added_radius}" if step.added_mass else None
    if bench.arranged.get("added mass") != wanted:
        yield from reach_wind(bench, 0)
        text = (
            f"Add {step.added_mass:g} kg in all: half {step.added_radius:g} m before the axis, and half as far behind."
        )
        bench.arranged["added mass"] = "unknown"
        yield from bench.ask("add_mass", text if wanted else "Take the added masses off.", wanted or "0 0")
        bench.arranged["added mass"] = wanted
