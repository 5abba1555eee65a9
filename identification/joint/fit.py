"""Find the most likely model, and how sure it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from ...common.arrays import Complexes, Floats, Indices
from ...common.errors import IdentificationError
from ..aerodynamics import rational_basis
from ..repeats import Estimate
from .model import AeroelasticModel
from .nonlinear import Term, nonlinear_terms
from .optimiser import Optimum, minimise, solve_scaled
from .parameters import Parameters
from .records import Stretch, Transform, transform


class Forces(NamedTuple):
    """The factors of nonlinear `terms`, as generalised forces per unit span and B⁴, with their covariance."""

    terms: list[Term]
    factors: Floats
    covariance: Floats

    def total(self, weights: Sequence[float]) -> tuple[float, float]:
        """A weighted sum of the factors, and its std."""
        return float(np.dot(weights, self.factors)), float(np.sqrt(abs(np.dot(weights, self.covariance @ weights))))


class FittedStep(NamedTuple):
    """`whitened` are each record's residuals, as (motions, frequencies), and `misfits` its `Residuals.misfit`."""

    records: list[Transform]
    whitened: list[Complexes]
    misfits: list[Floats]
    cost: float
    air_forces: Forces
    wind_error: float  # the share by which its records behave as if in more wind than is stated
    noise: Floats  # its unknowns, for the next fit to start from


@dataclass(frozen=True)
class JointFit:
    """`errors` are independent errors of one std each, as (errors, matrices, n, n): of K, of C, and of the air's."""

    model: AeroelasticModel
    errors: Floats
    misfit: Floats
    rig_forces: Forces
    steps: list[FittedStep]
    gust_scale: float
    wind_scatter: float
    has_converged: bool

    def derivatives(self, reduced_velocities: Floats) -> Estimate:
        """As (stiffness or damping, loads, motions, velocities)."""
        k = 2 * np.pi / reduced_velocities
        basis = rational_basis(self.model.air.lags, k).T / k**2
        parts = np.array([basis.real, basis.imag])
        value = np.einsum("omv,mab->oabv", parts, self.model.air.matrices)
        std = np.linalg.norm(np.einsum("omv,emab->eoabv", parts, self.errors[:, 2:], optimize=True), axis=0)
        return Estimate(value, np.hypot(std, self.misfit[..., None]))


def fit_jointly(
    start: AeroelasticModel,
    has_heave: bool,
    stretches: Sequence[Sequence[Stretch]],
    progress: Callable[[float], None],
    earlier: JointFit | None = None,
) -> JointFit:
    """The stretches come by step. `progress` hears the share of the work that is probably done.

    An `earlier` fit to some of the same steps gives a better start.
    """
    terms, ticks = nonlinear_terms(start.masses, start.is_angle, has_heave), count(1)
    fastest = float(np.sqrt(np.diag(start.stiffness).max())) / (2 * np.pi)
    try:
        with np.errstate(all="ignore"):
            steps = [[transform(each, terms, fastest) for each in step] for step in stretches]
            parameters = Parameters(earlier.model if earlier else start, terms, steps)
            first = _resumed(parameters, earlier) if earlier else parameters.start
            optimum = minimise(parameters, first, lambda: progress(1 - 0.8 ** (next(ticks) / len(steps))))
            return _summarised(parameters, optimum)
    except np.linalg.LinAlgError as error:
        raise IdentificationError("The joint fit breaks down on these records.") from error


def _resumed(parameters: Parameters, earlier: JointFit) -> Floats:
    """Each step takes the noise of the earlier one that is nearest in wind."""
    vector = parameters.start.copy()
    vector[parameters.rig] = earlier.rig_forces.factors / _force_scales(parameters)[: len(parameters.rig)]
    vector[parameters.gust] = np.log(earlier.gust_scale / earlier.model.width)
    for step, own in zip(parameters.steps, parameters.own, strict=True):
        nearest = min(earlier.steps, key=lambda each: abs(each.records[0].wind - step[0].wind))
        vector[np.r_[own.sensors, own.buffeting]] = nearest.noise
    return vector


def _force_scales(parameters: Parameters) -> Floats:
    """From each term's unknown to its factor."""
    directions = np.array([term.direction for term in parameters.terms])
    masses = parameters.model(parameters.start).masses
    return np.sum(parameters.term_loads * masses * directions, axis=1) / np.sum(directions**2, axis=1)


def _summarised(parameters: Parameters, optimum: Optimum) -> JointFit:
    vector, scales, rig = optimum.point.vector, _force_scales(parameters), len(parameters.rig)
    covariance = solve_scaled(optimum.information, np.eye(len(vector)))
    if not (np.isfinite(covariance).all() and np.isfinite(optimum.point.cost)):
        raise np.linalg.LinAlgError

    def forces(which: Indices, first: int) -> Forces:
        own = slice(first, first + len(which))
        return Forces(
            parameters.terms[own],
            vector[which] * scales[own],
            covariance[np.ix_(which, which)] * np.outer(scales[own], scales[own]),
        )

    steps = [
        FittedStep(
            list(step),
            [each.whitened for each in residuals],
            [each.misfit for each in residuals],
            sum(each.cost for each in residuals),
            forces(own.air, rig),
            float(vector[own.winds].sum() / len(step)),
            vector[np.r_[own.sensors, own.buffeting]],
        )
        for step, residuals, own in zip(parameters.steps, optimum.point.residuals, parameters.own, strict=True)
    ]
    shared = covariance[np.ix_(parameters.matrices, parameters.matrices)]
    sizes = np.sqrt(np.diag(shared))
    variances, directions = np.linalg.eigh(shared / np.outer(sizes, sizes))
    errors = (sizes[:, None] * directions * np.sqrt(abs(variances))).T
    return JointFit(
        model=parameters.model(vector),
        errors=np.array([parameters.scaled_matrices(error) for error in errors]),
        misfit=_misfit(parameters, optimum),
        rig_forces=forces(parameters.rig, 0),
        steps=steps,
        gust_scale=parameters.gust_scale(vector),
        wind_scatter=float(parameters.stds[parameters.families["wind"][0]]),
        has_converged=optimum.has_converged,
    )


def _misfit(parameters: Parameters, optimum: Optimum) -> Floats:
    """How far true derivatives stray from any curve of the model's form, as (stiffness or damping, loads, motions).

    Each step alone would move A0 and A1 by d, with a variance v. The excess variance τ² is that for which
    Σ d² / (v + τ²) equals the number of steps (Paule and Mandel 1982).
    """
    model, step_updates, variances = parameters.model(optimum.point.vector), [], []
    quasi_steady, omega = (
        parameters.matrices[2 * model.stiffness.size : 4 * model.stiffness.size],
        np.sqrt(np.diag(model.stiffness)),
    )
    for step, (gradient, information) in zip(parameters.steps, optimum.parts, strict=True):
        if step[0].wind:
            k = omega * model.width / step[0].wind
            covariance, scales = np.linalg.inv(information[np.ix_(quasi_steady, quasi_steady)]), np.array([[k**2], [k]])
            step_updates.append((covariance @ gradient[quasi_steady]).reshape(2, len(k), -1) / scales)
            variances.append(np.diag(covariance).reshape(2, len(k), -1) / scales**2)
    squares, excess = np.square(step_updates), np.zeros_like(step_updates[0])
    for _ in range(50):
        weights = 1 / (np.array(variances) + excess)
        change = (np.sum(squares * weights, axis=0) - len(squares)) / np.sum(squares * weights**2, axis=0)
        excess = np.fmax(excess + change, 0)
    return np.sqrt(excess)
