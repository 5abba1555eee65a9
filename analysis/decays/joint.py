"""The joint fit of a whole campaign, and what is read from it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import IdentificationError
from ...config.cases import Setting
from ...config.rig import Section
from ...identification.decay import System
from ...identification.derivatives import LOADS, PAIRS
from ...identification.flutter import ModalStructure, build_aerodynamics, build_structure
from ...identification.joint import (
    AeroelasticModel,
    DecayRecord,
    FilterInput,
    JointFit,
    checks,
    first_guess,
    fit_jointly,
    prepare,
)
from ...identification.repeats import Estimate
from ..findings import Findings, Progress
from ..results import Curve, Derivative, RationalEntry
from .measuring import DecayRepeat, masses_per_span

CURVE_POINTS = 50  # enough to draw
# Each check is near 1 on clean records, and these lie beyond its scatter there.
LIMITS = {"still_air_misfit": 3.0, "repeated_surprise": 1.5, "colour": 1.3}
SUSPECTS = {
    "still_air_misfit": "Still air's misfit is {:.1f} times the sensors' noise. Suspect friction or a late release.",
    "repeated_surprise": (
        "The repeats of a release share a misfit, {:.1f} times what chance would give. The joint fit lacks something, "
        "such as friction or an uneven release, so its stds may be too small."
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


def aggregate_jointly(
    steps: list[DecayGroup], findings: Findings, progress: Progress, may_decline: bool
) -> ModalStructure:
    if not have_same_motions(steps):
        raise IdentificationError("The joint fit needs the same motions free in every record.")
    motions, lengths = steps[0].motions, _lengths(steps)
    start = _start(steps, lengths)
    fastest = float(np.sqrt(np.diag(start.stiffness).max())) / (2 * np.pi)
    data = [prepare(records, step.wind, step.density, fastest) for step in steps for records in _records(step, lengths)]
    fit = fit_jointly(start, data, lambda share: progress("Fitting all decays together", share))
    if may_decline and _is_beaten(fit, data, len(motions)):
        raise IdentificationError("The decays obey constant matrices, and show none of the memory that real air has.")

    windy = [step for step in steps if step.wind]
    findings.steps = [list(_rows(fit, step)) for step in windy]
    figures = {
        "still_air_misfit": np.median(
            [checks.still_air_misfit(r.record) for s in steps if not s.wind for r in s.repeats]
        ),
        "repeated_surprise": checks.repeated_surprise(data, fit.innovations),
        "colour": checks.colour(data, fit.innovations),
    }
    findings.warnings += [
        SUSPECTS[name].format(value) for name, value in figures.items() if (value or 0) > LIMITS[name]
    ]
    if not fit.has_converged:
        findings.warnings.append("The joint fit has not quite converged. Compare it with `--method mitd`.")
    findings.curves = list(_curves(fit, motions, [row for rows in findings.steps for row in rows]))
    findings.rational = [
        RationalEntry.of(
            LOADS[loaded], motion, fit.model.air.matrices[:, row, column].tolist(), fit.model.air.lags.tolist()
        )
        for (row, loaded), (column, motion) in product(enumerate(motions), repeat=2)
    ]
    findings.checks = {**figures, "gust_scale": fit.gust_scale}
    spans = {curve.name: (curve.reduced_velocity[0], curve.reduced_velocity[-1]) for curve in findings.curves}
    findings.air = build_aerodynamics(fit, motions, spans)
    return build_structure(fit.model, motions, _density(steps), fit)


def still_air_structure(steps: list[DecayGroup]) -> ModalStructure:
    """Without the joint fit."""
    return build_structure(_start(steps, _lengths(steps)), steps[0].motions, _density(steps))


def have_same_motions(steps: list[DecayGroup]) -> bool:
    return len({step.motions for step in steps}) == 1


def _density(steps: list[DecayGroup]) -> float:
    return float(np.mean([step.density for step in steps if step.wind]))


def _lengths(steps: list[DecayGroup]) -> Floats:
    return np.array([1.0 if motion == "pitch" else steps[0].model.width for motion in steps[0].motions])


def _start(steps: list[DecayGroup], lengths: Floats) -> AeroelasticModel:
    def dimensionless(system: System) -> System:
        return system._replace(matrices=Estimate(*np.array(system.matrices) * lengths / lengths[:, None]))

    still = [dimensionless(system).matrices.value for step in steps if not step.wind for system in step.systems]
    windy = [(step.wind, step.density, dimensionless(system)) for step in steps if step.wind for system in step.systems]
    if not (still and windy):
        raise IdentificationError("The joint fit needs decays that show every mode, in still air and in some wind.")
    model = steps[0].model
    masses = masses_per_span(model, steps[0].motions) * lengths**2 / model.width**4
    return first_guess(model.width, masses, np.array(steps[0].motions) == "pitch", np.median(still, axis=0), windy)


def _records(step: DecayGroup, lengths: Floats) -> Iterator[list[DecayRecord]]:
    """Dimensionless, and by their rate."""

    def dimensionless(record: DecayRecord) -> DecayRecord:
        fit = record.decay.fit
        fit = replace(fit, amplitudes=fit.amplitudes / lengths[:, None], offsets=fit.offsets / lengths)
        return record._replace(signals=record.signals / lengths[:, None], decay=record.decay._replace(fit=fit))

    for rate in dict.fromkeys(round(repeat.record.rate, 3) for repeat in step.repeats):
        yield [dimensionless(repeat.record) for repeat in step.repeats if round(repeat.record.rate, 3) == rate]


def _is_beaten(fit: JointFit, data: list[FilterInput], motions: int) -> bool:
    """By each decay's own modes in white noise, after those have paid for their many more parameters."""
    windy = [(step, filtered) for step, filtered in zip(data, fit.innovations, strict=True) if step.wind]
    price = 2 * motions**2 * sum(len(step.lengths) for step, _ in windy)
    return sum(step.plain_cost - filtered.cost for step, filtered in windy) + price < 0


def _derivatives(fit: JointFit, motions: tuple[str, ...], column: int, velocities: Floats) -> dict[str, Estimate]:
    """Those of one motion."""
    value, std = fit.derivatives(velocities)
    return {
        name: Estimate(value[order, row, column], std[order, row, column])
        for row, motion in enumerate(motions)
        for order, name in enumerate(PAIRS[LOADS[motion], motions[column]])
    }


def _rows(fit: JointFit, step: DecayGroup) -> Iterator[Derivative]:
    for column, pole in enumerate(fit.model.poles(step.wind, step.density)):
        velocity = 2 * np.pi * step.wind / (abs(pole) * fit.model.width)
        for name, (value, std) in _derivatives(fit, step.motions, column, np.array([velocity])).items():
            yield Derivative(
                name=name,
                wind=step.wind,
                reduced_velocity=velocity,
                value=value[0],
                std=std[0],
                repeats=len(step.repeats),
                method="joint",
            )


def _curves(fit: JointFit, motions: tuple[str, ...], rows: list[Derivative]) -> Iterator[Curve]:
    """Over the reduced velocities that were measured."""
    for column, motion in enumerate(motions):
        measured = [row.reduced_velocity for row in rows if row.name == PAIRS[LOADS[motion], motion][0]]
        velocities = np.linspace(min(measured), max(measured), CURVE_POINTS)
        for name, (value, std) in _derivatives(fit, motions, column, velocities).items():
            yield Curve(name=name, reduced_velocity=velocities.tolist(), value=value.tolist(), std=std.tolist())
