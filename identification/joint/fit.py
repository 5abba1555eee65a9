"""Find the most likely model, and how sure it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from ...common.arrays import Floats
from ...common.errors import IdentificationError
from ..repeats import Estimate
from .likelihood import Innovations
from .model import AeroelasticModel
from .optimiser import LevenbergMarquardt, StepInformation
from .parameters import Parameters
from .records import FilterInput

FD_STEP = 1e-3  # of a standard deviation
CONVERGED_GAINS = 1.0, 0.1  # in the cost, with the lags fixed and then free. One std of one parameter costs 0.5


@dataclass(frozen=True)
class JointFit:
    model: AeroelasticModel
    misfit: Floats
    gust_scale: float
    innovations: list[Innovations]
    has_converged: bool
    # The model, moved by FD_STEP in each independent direction of its error.
    perturbed_models: list[AeroelasticModel]

    def estimate(self, function: Callable[[AeroelasticModel], Floats]) -> Estimate:
        value = function(self.model)
        return Estimate(
            value, np.linalg.norm([function(other) - value for other in self.perturbed_models], axis=0) / FD_STEP
        )

    def derivatives(self, reduced_velocities: Floats) -> Estimate:
        """As (stiffness or damping, loads, motions, velocities)."""
        k = 2 * np.pi / reduced_velocities

        def parts(model: AeroelasticModel) -> Floats:
            values = model.air(k).transpose(1, 2, 0) / k**2
            return np.array([values.real, values.imag])

        value, std = self.estimate(parts)
        return Estimate(value, np.hypot(std, self.misfit[..., None]))


def fit_jointly(start: AeroelasticModel, steps: Sequence[FilterInput], progress: Callable[[float], None]) -> JointFit:
    """`progress` hears the share of the work that is probably done."""
    parameters, ticks = Parameters(start, steps), count(1)

    def tick() -> None:
        progress(1 - 0.9 ** (next(ticks) / len(steps)))

    optimiser, everything = LevenbergMarquardt(parameters, steps, tick), np.ones_like(parameters.is_lag)
    try:
        with np.errstate(all="ignore"):
            best, _ = optimiser.minimise(optimiser.at(parameters.start), ~parameters.is_lag, CONVERGED_GAINS[0])
            best, has_converged = optimiser.minimise(best, everything, CONVERGED_GAINS[1])
        # Taken anew at the very end: the valley curves, so the last iteration's errors would point out of it.
        step_parts = list(optimiser.linearise(best, everything))
        errors = _independent_errors(optimiser.totals(best, step_parts, everything)[1], parameters.shared)
        misfit = _misfit(parameters.model(best.vector), parameters.quasi_steady, steps, step_parts)
    except np.linalg.LinAlgError as error:
        raise IdentificationError("The joint fit breaks down on these records.") from error
    return JointFit(
        model=parameters.model(best.vector),
        misfit=misfit,
        gust_scale=parameters.gust_scale(best.vector),
        innovations=best.innovations,
        has_converged=has_converged,
        perturbed_models=[parameters.model(best.vector[parameters.shared] + FD_STEP * error) for error in errors],
    )


def _independent_errors(information: Floats, which: slice) -> Floats:
    """The information spans many decades, so it is scaled first, and rounding is kept from making it negative."""
    scales = np.diag(information) ** -0.5
    strengths, directions = np.linalg.eigh(information * np.outer(scales, scales))
    return np.linalg.qr((directions * scales[:, None] / np.sqrt(np.maximum(strengths, 1e-15)))[which].T)[1]


def _misfit(
    model: AeroelasticModel, quasi_steady: slice, steps: Sequence[FilterInput], step_parts: Sequence[StepInformation]
) -> Floats:
    """How far true derivatives stray from any curve of the model's form, as (stiffness or damping, loads, motions).

    Each step alone would move A0 and A1 by d, with a variance v. The excess variance τ² is that for which
    Σ d² / (v + τ²) equals the number of steps (Paule and Mandel 1982).
    """
    step_updates, variances = [], []
    for step, part in zip(steps, step_parts, strict=True):
        if step.wind:
            k = abs(model.poles(step.wind, step.density)) * model.width / step.wind
            covariance, scales = np.linalg.inv(part.information[quasi_steady, quasi_steady]), np.array([[k**2], [k]])
            step_updates.append((covariance @ part.gradient[quasi_steady]).reshape(2, len(k), -1) / scales)
            variances.append(np.diag(covariance).reshape(2, len(k), -1) / scales**2)
    squares, excess = np.square(step_updates), np.zeros_like(step_updates[0])
    for _ in range(50):
        weights = 1 / (np.array(variances) + excess)
        change = (np.sum(squares * weights, axis=0) - len(squares)) / np.sum(squares * weights**2, axis=0)
        excess = np.maximum(excess + change, 0)
    return np.sqrt(excess)
