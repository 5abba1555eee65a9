"""Lock-in ranges: neighbouring winds at which one mode swings as a sine, far above the response on either side."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...config.rig import Section
from ...identification.decay import Mode
from ...identification.repeats import clusters
from ..results import LockIn, LockInEstimate, MotionResponse, ObservedOnset, VanDerPol
from .measuring import ResponseRepeat

ABOVE_BACKGROUND = 3.0  # times the response beside a range, for its top
LEAST_OF_TOP = 0.08  # of that top, for the other winds; the vortices force that much without locking on
SAME_FREQUENCY = 0.025  # a locked swing keeps its mode's frequency, and a forced one follows the wind
NEAR_MODE = 0.15  # in frequency, between a locked swing and its mode in still air
OTHER_DAMPING = 1.15  # Scruton numbers that differ by less say nothing of a trend
SAME_RANGE = 0.25  # in the Strouhal number, between two configurations


class Swing(NamedTuple):
    """One motion at one step."""

    step: ResponseRepeat
    row: MotionResponse

    @property
    def wind(self) -> float:
        return self.step.wind


def find_onset(steps: Sequence[ResponseRepeat]) -> ObservedOnset | None:
    """The service marks it. In other records, it is a growth that neither levels off nor ends at a higher wind."""
    highest_calm = max(
        (step.wind for step in steps if step.strongest.kind != "growth" and not step.is_onset), default=0
    )

    def is_unstable(step: ResponseRepeat) -> bool:
        growth = step.growths.get(step.strongest.motion)
        return step.is_onset or bool(growth and not growth.limit and step.wind > highest_calm)

    if not (first := min(filter(is_unstable, steps), key=lambda step: step.wind, default=None)):
        return None
    stable = max(
        (step.wind for step in steps if step.wind < first.wind and step.strongest.kind != "growth"), default=None
    )
    return ObservedOnset(motion=first.strongest.motion, last_stable=stable, first_unstable=first.wind)


def find_lock_in(steps: Sequence[ResponseRepeat], model: Section, still_air: Mapping[str, Mode]) -> Iterator[LockIn]:
    """The ways up and down are searched apart, since they may differ, and ranges that overlap are then joined."""
    for motion in dict.fromkeys(row.motion for step in steps for row in step.motions):
        swings = sorted(
            (Swing(step, row) for step in steps for row in step.motions if row.motion == motion),
            key=lambda swing: swing.wind,
        )
        ways = ([swing for swing in swings if swing.step.direction == way] for way in ("up", "down", None))
        joined: list[list[Swing]] = []
        for run in sorted(
            (run for way in ways for run in _runs(way, swings, still_air.get(motion))), key=lambda run: run[0].wind
        ):
            if joined and run[0].wind <= (1 + SAME_FREQUENCY) * max(swing.wind for swing in joined[-1]):
                joined[-1] += run
            else:
                joined.append(run)
        yield from (_described(run, model, still_air.get(motion)) for run in joined)


def _runs(way: list[Swing], all_ways: list[Swing], mode: Mode | None) -> Iterator[list[Swing]]:
    """From each top, as far to both sides as the swing keeps that top's frequency."""
    left = {index for index, swing in enumerate(way) if _may_be_locked(swing, mode)}
    while left:
        first = last = max(left, key=lambda index: way[index].row.amplitude)
        top = way[first].row

        alike = {
            index
            for index in left
            if way[index].row.amplitude > LEAST_OF_TOP * top.amplitude
            and abs(way[index].row.frequency / top.frequency - 1) < SAME_FREQUENCY
        }
        while first - 1 in alike:
            first -= 1
        while last + 1 in alike:
            last += 1
        left -= set(range(first, last + 1))
        sides = (
            [swing.row.amplitude for swing in all_ways if swing.wind < way[first].wind][-3:],
            [swing.row.amplitude for swing in all_ways if swing.wind > way[last].wind][:3],
        )
        nearby = max(swing.row.amplitude for swing in all_ways if abs(swing.wind / way[first].wind - 1) < NEAR_MODE)
        if (
            all(top.amplitude > ABOVE_BACKGROUND * min(side) for side in sides if side)
            and top.amplitude > 2 * LEAST_OF_TOP * nearby
        ):
            yield way[first : last + 1]


def _may_be_locked(swing: Swing, mode: Mode | None) -> bool:
    """A motion that only follows a stronger one at the same frequency is no mode of its own."""
    row, strongest = swing.row, swing.step.strongest
    follows = strongest is not row and abs(row.frequency - strongest.frequency) < SAME_FREQUENCY * strongest.frequency
    is_its_mode = not mode or abs(row.frequency / mode.frequency - 1) < NEAR_MODE
    return row.kind in ("sine", "growth") and is_its_mode and not follows


def _described(run: list[Swing], model: Section, mode: Mode | None) -> LockIn:
    top, start = max(run, key=lambda swing: swing.row.amplitude), min(swing.wind for swing in run)
    motion, frequency = top.row.motion, mode.frequency if mode else top.row.frequency
    mass, power = (model.inertia, 4) if motion == "pitch" else (model.mass, 2)
    mass_ratio = mass / model.span / (top.step.density * model.depth**power) if mass and model.depth else None
    return LockIn(
        motion=motion,
        start=start,
        end=max(swing.wind for swing in run),
        wind=top.wind,
        amplitude=top.row.amplitude,
        is_settled=top.row.is_settled,
        frequency=frequency,
        damping=mode and mode.damping,
        strouhal=frequency * model.width / start,
        strouhal_depth=model.depth and frequency * model.depth / start,
        scruton=4 * np.pi * mode.damping * mass_ratio if mode and mass_ratio else None,
        scruton_formula="4πζI/(ρD⁴)" if motion == "pitch" else "4πζm/(ρD²)",
        van_der_pol=_van_der_pol(run, model.depth if motion == "heave" else None, mass_ratio, mode),
    )


def _van_der_pol(
    run: list[Swing], depth: float | None, mass_ratio: float | None, mode: Mode | None
) -> VanDerPol | None:
    """Of the growth with the largest limit cycle. With m/(ρD²) as μ:

    Y1 = 2μ D (σ + ζω) / U,    ε = 8μ σ D³ / (U Y1 β²).
    """
    found = [
        (growth.limit, swing.wind, growth.rate)
        for swing in run
        if (growth := swing.step.growths.get(swing.row.motion)) and growth.limit
    ]
    if not found:
        return None
    limit, wind, rate = max(found)
    if not (depth and mass_ratio and mode):
        return VanDerPol(wind=wind, growth_rate=rate, amplitude=limit)
    y1 = 2 * mass_ratio * depth * (rate + mode.damping * 2 * np.pi * mode.frequency) / wind
    return VanDerPol(
        wind=wind,
        growth_rate=rate,
        amplitude=limit,
        y1=y1,
        epsilon=8 * mass_ratio * rate * depth**3 / (wind * y1 * limit**2),
    )


def amplitudes_at(damping: float, ranges: Sequence[LockIn]) -> tuple[list[LockInEstimate], list[str]]:
    """1/A is taken as linear in the Scruton number, between the configurations that show the same range.

    One damping is never enough: a van der Pol model that is fitted to it errs on the unsafe side.
    """
    estimates, warnings = [], [] if ranges else ["There is no lock-in range to estimate at another damping."]
    for key in dict.fromkeys((each.motion, each.flow, each.angle) for each in ranges):
        alike = (each for each in ranges if (each.motion, each.flow, each.angle) == key)
        for same in clusters(alike, lambda each: np.log(each.strouhal), SAME_RANGE):
            first, what = same[0], f"{same[0].motion} lock-in near {same[0].wind:.3g} m/s"
            points = np.array(sorted((each.scruton, 1 / each.amplitude) for each in same if each.scruton)).reshape(
                -1, 2
            )
            if not (
                len(points) > 1 and points[-1, 0] > OTHER_DAMPING * points[0, 0] and first.scruton and first.damping
            ):
                warnings.append(
                    f"The {what} is not estimated at another damping. That needs two Scruton numbers: test it with "
                    f"more damping, as another configuration."
                )
                continue
            scruton = first.scruton * damping / first.damping
            is_outside = not points[0, 0] <= scruton <= points[-1, 0]
            inverse = (
                np.polyval(np.polyfit(points[:, 0], points[:, 1], 1), scruton)
                if is_outside
                else np.interp(scruton, points[:, 0], points[:, 1])
            )
            labels = [each.configuration for each in same]
            estimates.append(
                LockInEstimate(
                    configuration=first.configuration,
                    flow=first.flow,
                    angle=first.angle,
                    motion=first.motion,
                    damping=damping,
                    scruton=scruton,
                    amplitude=float(1 / inverse) if inverse > 0 else None,
                    is_extrapolated=is_outside,
                    configurations=labels,
                )
            )
            warnings.append(
                f"For the {what}, the configurations {', '.join(label or 'without a label' for label in labels)} "
                f"are taken to differ in damping and mass alone."
            )
    return estimates, warnings
