"""The joint fit of a whole campaign, and what is read from it."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...common.arrays import Complexes, Floats
from ...common.errors import IdentificationError
from ...config.cases import Setting
from ...config.rig import Section
from ...identification.decay import System
from ...identification.derivatives import LOADS, PAIRS
from ...identification.flutter import ModalStructure, build_aerodynamics, build_structure
from ...identification.joint import AeroelasticModel, JointFit, Stretch, checks, first_guess, fit_jointly
from ...identification.repeats import Estimate
from ...identification.tracking import still_air_modes
from ..findings import Findings, Progress
from ..results import Curve, Derivative, RationalEntry
from .forces import nonlinear_air_warnings, rig_forces
from .measuring import DecayRepeat, masses_per_span

LIKELY_WIND_ERROR = 0.05  # a tunnel wanders by less
CURVE_POINTS = 50  # enough to draw
# Each check is near 1 on clean records, and these lie beyond its scatter there.
LIMITS = {"still_air_misfit": 3.0, "repeated_surprise": 1.5, "colour": 1.3}
SUSPECTS = {
    "still_air_misfit": (
        "Still air's misfit is {:.1f} times the sensors' noise. "
        "Suspect a late release, or a part that knocks or sticks."
    ),
    "repeated_surprise": (
        "The repeats of a release share a misfit, {:.1f} times what chance would give. The joint fit lacks something, "
        "such as an uneven release or a wrong wind speed, so its stds may be too small."
    ),
    "colour": "The turbulence is more coloured than the fit allows ({:.1f}, against 1). Its stds are too small.",
}


class DecayGroup(NamedTuple):
    """The repeats of one step."""

    model: Section
    setting: Setting
    motions: tuple[str, ...]
    repeats: list[DecayRepeat]

    @property
    def systems(self) -> list[System]:
        return [repeat.system for repeat in self.repeats if repeat.system]

    @property
    def wind(self) -> float:
        return float(np.mean([repeat.wind for repeat in self.repeats]))

    @property
    def density(self) -> float:
        return float(np.mean([repeat.density for repeat in self.repeats]))


class Buffeting(NamedTuple):
    """A random response, which stands in for the decays of one step."""

    motions: tuple[str, ...]
    wind: float
    density: float
    signals: Floats
    rate: float


def aggregate_jointly(
    steps: list[DecayGroup],
    buffeted: list[Buffeting],
    findings: Findings,
    progress: Progress,
    may_decline: bool,
    earlier: JointFit | None,
) -> ModalStructure:
    if not have_same_motions([*steps, *buffeted]):
        raise IdentificationError("The joint fit needs the same motions free in every record.")
    motions, lengths = steps[0].motions, _lengths(steps)
    stretches = [
        [Stretch.of_decay(repeat.record, lengths, repeat.wind, repeat.density) for repeat in step.repeats]
        for step in steps
    ]
    start = _start(steps, lengths, is_buffeted=bool(buffeted))
    still_poles = still_air_modes(start.stiffness, start.damping).poles
    stretches += [
        Stretch.of_buffeting(each.signals / lengths[:, None], each.rate, still_poles, each.wind, each.density)
        for each in buffeted
    ]
    fit = fit_jointly(
        start,
        "heave" in motions,
        stretches,
        lambda share: progress("Fitting all decays together", share),
        earlier if earlier and len(earlier.model.masses) == len(motions) else None,
    )
    if may_decline and buffeted and not fit.has_converged:
        raise IdentificationError("No one model of the air explains the random responses, so they give no derivatives.")
    if may_decline and _is_beaten(fit, len(motions)):
        raise IdentificationError("The decays obey constant matrices, and show none of the memory that real air has.")

    findings.joint, windy = fit, [step for step in (*steps, *buffeted) if step.wind]
    findings.rig_forces = list(rig_forces(fit, motions, lengths, steps[0].model.span))
    findings.warnings += nonlinear_air_warnings(fit, motions, lengths)
    modes = fit.model.modes([step.wind for step in windy], _density(windy))
    findings.steps = [list(_rows(fit, step, own.poles)) for step, own in zip(windy, modes, strict=True)]
    figures = {name: getattr(checks, name)(fit.steps) for name in LIMITS}
    findings.warnings += [
        SUSPECTS[name].format(value) for name, value in figures.items() if (value or 0) > LIMITS[name]
    ]
    worst = max(fit.steps, key=lambda step: abs(step.wind_error))
    if abs(worst.wind_error) > LIKELY_WIND_ERROR:
        findings.warnings.append(
            f"The records at {worst.records[0].wind:.3g} m/s behave as if their wind were {abs(worst.wind_error):.0%} "
            f"{'higher' if worst.wind_error > 0 else 'lower'}. Check the wind speed that they are given."
        )
    if not fit.has_converged:
        findings.warnings.append("The joint fit has not quite converged. Compare it with `--method mitd`.")
    findings.curves = list(_curves(fit, motions, [row for rows in findings.steps for row in rows]))
    findings.rational = [
        RationalEntry.of(
            LOADS[loaded], motion, fit.model.air.matrices[:, row, column].tolist(), fit.model.air.lags.tolist()
        )
        for (row, loaded), (column, motion) in product(enumerate(motions), repeat=2)
    ]
    findings.checks = {**figures, "gust_scale": fit.gust_scale, "wind_scatter": fit.wind_scatter}
    spans = {curve.name: (curve.reduced_velocity[0], curve.reduced_velocity[-1]) for curve in findings.curves}
    findings.air = build_aerodynamics(fit, motions, spans)
    return build_structure(fit.model, motions, _density(windy), fit)


def still_air_structure(steps: list[DecayGroup]) -> ModalStructure:
    """Without the joint fit."""
    return build_structure(_start(steps, _lengths(steps)), steps[0].motions, _density(steps))


def have_same_motions(steps: Sequence[DecayGroup | Buffeting]) -> bool:
    return len({step.motions for step in steps}) == 1


def _density(steps: Sequence[DecayGroup | Buffeting]) -> float:
    return float(np.mean([step.density for step in steps if step.wind]))


def _lengths(steps: list[DecayGroup]) -> Floats:
    return np.array([1.0 if motion == "pitch" else steps[0].model.width for motion in steps[0].motions])


def _start(steps: list[DecayGroup], lengths: Floats, is_buffeted: bool = False) -> AeroelasticModel:
    def dimensionless(system: System) -> System:
        return system._replace(matrices=Estimate(*np.array(system.matrices) * lengths / lengths[:, None]))

    still = [dimensionless(system).matrices.value for step in steps if not step.wind for system in step.systems]
    windy = [
        (step.wind, step.density, dimensionless(system).matrices.value)
        for step in steps
        if step.wind
        for system in step.systems
    ]
    if not (still and (windy or is_buffeted)):
        raise IdentificationError("The joint fit needs decays that show every mode, in still air and in some wind.")
    model = steps[0].model
    masses = masses_per_span(model, steps[0].motions) * lengths**2 / model.width**4
    return first_guess(model.width, masses, np.array(steps[0].motions) == "pitch", np.median(still, axis=0), windy)


def _is_beaten(fit: JointFit, motions: int) -> bool:
    """By each decay's own modes in white noise, after those have paid for their many more parameters."""
    windy = [step for step in fit.steps if step.records[0].wind]
    price = 2 * motions**2 * sum(len(step.records) for step in windy)
    return sum(sum(own.plain_cost for own in step.records) - step.cost for step in windy) + price < 0


def _derivatives(fit: JointFit, motions: tuple[str, ...], column: int, velocities: Floats) -> dict[str, Estimate]:
    """Those of one motion."""
    value, std = fit.derivatives(velocities)
    return {
        name: Estimate(value[order, row, column], std[order, row, column])
        for row, motion in enumerate(motions)
        for order, name in enumerate(PAIRS[LOADS[motion], motions[column]])
    }


def _rows(fit: JointFit, step: DecayGroup | Buffeting, poles: Complexes) -> Iterator[Derivative]:
    for column, pole in enumerate(poles):
        velocity = 2 * np.pi * step.wind / (abs(pole) * fit.model.width)
        for name, (value, std) in _derivatives(fit, step.motions, column, np.array([velocity])).items():
            yield Derivative(
                name=name,
                wind=step.wind,
                reduced_velocity=velocity,
                value=value[0],
                std=std[0],
                repeats=len(step.repeats) if isinstance(step, DecayGroup) else 1,
                method="joint",
            )


def _curves(fit: JointFit, motions: tuple[str, ...], rows: list[Derivative]) -> Iterator[Curve]:
    """Over the reduced velocities that were measured."""
    for column, motion in enumerate(motions):
        measured = [row.reduced_velocity for row in rows if row.name == PAIRS[LOADS[motion], motion][0]]
        velocities = np.linspace(min(measured), max(measured), CURVE_POINTS)
        for name, (value, std) in _derivatives(fit, motions, column, velocities).items():
            yield Curve(name=name, reduced_velocity=velocities.tolist(), value=value.tolist(), std=std.tolist())
