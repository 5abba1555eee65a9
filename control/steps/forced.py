"""A forced test: ramp the motor up, settle, record, and ramp it down."""

from collections.abc import Callable, Iterator
from functools import partial
from math import pi

import numpy as np

from ...common.arrays import Floats
from ...common.errors import DeviceError, InputError, WindrigError
from ...config.quantities import shown
from ...config.rig import Rig
from ...config.steps import ForcedStep
from ..bench.bench import Bench
from ..states import Procedure, State
from .cases import set_angle, set_case
from .mounting import record_steadily, require_loads
from .wind import calm_for_hands, lock_in_warnings, reach_wind

LEAST_FORCED_CYCLES = 4  # fewer do not give a frequency
LEAST_STROKE = 0.002  # of the travel; less is a slip of units
CYCLES_PER_CHECK = 2.5  # so that each check sees four turning points
AMPLITUDE_TOLERANCE = 0.15  # a crank's holes lie further apart
FREQUENCY_TOLERANCE = 0.1  # slip is a few percent, so more is the belt or the gear
NEAR_RESONANCE = 1 / 3  # there a balance reads 12 % high


def complete(rig: Rig, step: ForcedStep) -> ForcedStep:
    if rig.forcing is None or step.motion not in rig.forcing.cranks:
        raise InputError(f"The rig cannot force {step.motion}. Describe its crank under [forcing.cranks].")
    require_loads(rig, "forced")
    crank = rig.forcing.cranks[step.motion]
    drive, amplitude = rig.forcing.drives[crank.drive], step.amplitude or crank.amplitude
    duration = step.duration or rig.loads.duration
    travel, rpm = getattr(rig.limits, step.motion), 60 * step.frequency * drive.gear_ratio
    acceleration, unit = amplitude * (2 * pi * step.frequency) ** 2, "rad/s²" if step.motion == "pitch" else "m/s²"
    if not LEAST_STROKE * travel <= amplitude <= travel:
        raise InputError(
            f"An amplitude of {shown(step.motion, amplitude)} does not suit limits.{step.motion}, "
            f"{shown(step.motion, travel)}. Give --amplitude in mm or degrees, and within that limit."
        )
    if abs(step.angle) + amplitude * (step.motion == "pitch") > rig.limits.pitch:
        raise InputError(
            f"At an angle of {shown('pitch', step.angle)}, this motion goes past limits.pitch, "
            f"{shown('pitch', rig.limits.pitch)}. Ask for less."
        )
    for asked, limit, name, shown_in in (
        (step.frequency, rig.forcing.max_frequency, "forcing.max_frequency", "Hz"),
        (rpm, drive.max_speed, "the drive's max_speed", "rpm"),
        (acceleration, crank.max_acceleration, "the crank's max_acceleration", unit),
    ):
        if asked > limit:
            raise InputError(f"The step needs {asked:.4g} {shown_in}, and {name} is {limit:g}. Lower the frequency.")
    if step.frequency < rig.forcing.min_frequency:
        raise InputError(
            f"{step.frequency:g} Hz is below forcing.min_frequency, {rig.forcing.min_frequency:g} Hz. Raise it."
        )
    if duration * step.frequency < LEAST_FORCED_CYCLES:
        raise InputError(f"{duration:g} s holds fewer than {LEAST_FORCED_CYCLES} cycles. Lengthen the duration.")
    return step.model_copy(update={"amplitude": amplitude, "duration": duration})


def warnings(rig: Rig, step: ForcedStep) -> Iterator[str]:
    if (lowest := min(rig.loads.resonance.values(), default=np.inf)) < step.frequency / NEAR_RESONANCE:
        yield f"{step.frequency:g} Hz is near the balance's resonance at {lowest:g} Hz, which distorts the loads."
    yield from lock_in_warnings(rig, step.wind, {"the forcing": step.frequency})


def overhead(rig: Rig, step: ForcedStep) -> float:
    assert rig.forcing
    return rig.forcing.settle + 2 * step.frequency / rig.forcing.drives[rig.forcing.cranks[step.motion].drive].ramp


def record(bench: Bench, step: ForcedStep, start_run: Callable[[float], None]) -> Procedure[None]:
    forcing = bench.rig.forcing
    assert forcing
    assert step.amplitude
    assert step.duration
    name = forcing.cranks[step.motion].drive
    drive = bench.devices.drives[name]
    yield from set_case(bench, step)
    yield from _set_crank(bench, step, name, step.amplitude)
    yield from set_angle(bench, step.angle, about_to_turn=step.motion)
    yield from reach_wind(bench, step.wind)
    yield from bench.motors_stopped()

    bench.activity = "Ramping up"
    yield from bench.ramp(drive, step.frequency)
    watch = _MotionWatch(bench, step, f"crank {name}")
    yield from bench.wait_for_drive(lambda: watch.is_within_stroke() and drive.is_at_speed)
    bench.activity = "Settling"
    yield from watch.follow(max(forcing.settle, CYCLES_PER_CHECK / step.frequency), State.SETTLING)
    yield from record_steadily(bench, start_run, partial(watch.follow, state=State.RECORDING), step.duration)

    bench.activity = "Ramping down"
    drive.ramp_to(0.0)
    yield from bench.motors_stopped(State.RECORDING)


def _set_crank(bench: Bench, step: ForcedStep, drive: str, amplitude: float) -> Procedure[None]:
    crank, setting = f"crank {drive}", f"{step.motion} {amplitude!r}"
    if bench.arranged.pop(crank, None) != setting:
        text = f"Set the crank of '{drive}' to {step.motion}, with an amplitude of {shown(step.motion, amplitude)}."
        yield from calm_for_hands(bench, "crank")
        yield from bench.ask("set_crank", text, setting)
    bench.arranged[crank] = setting


class _MotionWatch:
    """The sensors, not the drive, know whether the crank is as stated and the belt holds."""

    def __init__(self, bench: Bench, step: ForcedStep, crank: str) -> None:
        assert step.amplitude
        self._bench, self._step, self._crank, self._amplitude = bench, step, crank, step.amplitude
        self._lowest, self._highest = np.inf, -np.inf

    def is_within_stroke(self) -> bool:
        """So a crank that is set too wide is caught in its first, slow turn."""
        motion = self._bench.history.recent()[self._step.motion]
        self._lowest, self._highest = min(self._lowest, motion.min()), max(self._highest, motion.max())
        if (amplitude := (self._highest - self._lowest) / 2) > (1 + AMPLITUDE_TOLERANCE) * self._amplitude:
            raise self._wrong_crank(amplitude)
        return True

    def follow(self, seconds: float, state: State) -> Procedure[None]:
        bench, seen = self._bench, []
        end, last_check = bench.now + seconds, bench.now
        while bench.now < end and (bench.recorder.is_recording or state is not State.RECORDING):
            yield state
            self.is_within_stroke()
            seen.append(bench.history.recent()[self._step.motion])
            if bench.now - last_check >= CYCLES_PER_CHECK / self._step.frequency:
                self._check(np.concatenate(seen))
                seen, last_check = [], bench.now

    def _check(self, motion: Floats) -> None:
        if (amplitude := float(np.ptp(motion)) / 2) < (1 - AMPLITUDE_TOLERANCE) * self._amplitude:
            raise self._wrong_crank(amplitude)
        swing = motion - (motion.max() + motion.min()) / 2
        clear = np.flatnonzero(abs(swing) > amplitude / 2)
        turns = clear[1:][np.diff(np.sign(swing[clear])) != 0]
        half_period = np.diff(turns).mean() if len(turns) > 1 else len(motion)
        frequency = self._bench.history.rate / (2 * half_period)
        if abs(frequency / self._step.frequency - 1) > FREQUENCY_TOLERANCE:
            raise DeviceError(
                f"The model moves at {frequency:.2f} Hz, not {self._step.frequency:g} Hz. "
                "Check the belt, and gear_ratio."
            )

    def _wrong_crank(self, amplitude: float) -> WindrigError:
        self._bench.arranged.pop(self._crank, None)
        return WindrigError(
            f"The model's {self._step.motion} has an amplitude of {shown(self._step.motion, amplitude)}, "
            f"not {shown(self._step.motion, self._amplitude)}. Check the crank, and the sensors' gains."
        )
