"""The nonlinear forces that the joint fit has found, in SI units."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...common.arrays import Floats
from ...identification.joint import JointFit, equivalent_damping
from ..results import RigForces
from .amplitudes import is_clear_change, nonlinear_air_warning

POWERS = {"friction": 0, "drag": 2, "stiffening": 3}  # of the motion, in each force


def rig_forces(fit: JointFit, motions: Sequence[str], lengths: Floats, span: float) -> Iterator[RigForces]:
    """Friction off the axis counts for each motion as it would if that motion were the only one."""
    for index, (motion, length) in enumerate(zip(motions, lengths, strict=True)):
        found = {}
        for kind, power in POWERS.items():
            scale = span * fit.model.width**4 / length ** (1 + power)
            weights = [scale * abs(term.direction[index]) * (term.kind == kind) for term in fit.rig_forces.terms]
            found[kind], found[f"{kind}_std"] = fit.rig_forces.total(weights)
        omega, stds = (
            np.sqrt(fit.model.stiffness[index, index]),
            np.linalg.norm(fit.errors[:, :2, index, index], axis=0),
        )
        found |= {"frequency": omega / (2 * np.pi), "frequency_std": stds[0] / (4 * np.pi * omega)}
        found |= {"damping": fit.model.damping[index, index] / (2 * omega), "damping_std": stds[1] / (2 * omega)}
        yield RigForces(motion=motion, **found)


def nonlinear_air_warnings(fit: JointFit, motions: Sequence[str], lengths: Floats) -> Iterator[str]:
    """For each motion, at the wind where its damping changes most."""
    for index, motion in enumerate(motions):
        omega, changes = float(np.sqrt(fit.model.stiffness[index, index])), []
        for step in (step for step in fit.steps if step.air_forces.terms):
            amplitude = float(np.mean([record.amplitudes[index] for record in step.records]))
            weights = [
                equivalent_damping(term.kind, amplitude, omega)
                / (2 * omega * fit.model.masses[index])
                * (term.motion == index)
                for term in step.air_forces.terms
            ]
            change, std = step.air_forces.total(weights)
            changes += (
                [(step.records[0].wind, change, amplitude * lengths[index])] if is_clear_change(change, std) else []
            )
        if changes:
            wind, change, amplitude = max(changes, key=lambda each: abs(each[1]))
            yield f"{nonlinear_air_warning(wind, motion, change, amplitude)} The derivatives are those of small swings."
