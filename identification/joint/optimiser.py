"""Levenberg-Marquardt (Marquardt 1963) on the negative log-posterior of all steps.

With the whitened innovations r, the logs l of their stds, and J and G as the slopes of those against the parameters:

    gradient = Jᵀ r + Σ G + prior,    information = Jᵀ J + Gᵀ G + prior,
    move = -(information + λ diag(information))⁻¹ gradient.

The valley is curved, so each move is then bent by the innovations' departure from their linearisation.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats, Mask
from .likelihood import Innovations, filter_step
from .parameters import Parameters
from .records import FilterInput

PARAMETER_STEP = 1e-6  # for finite differences; the parameters are near 1
MAX_LM_ITERATIONS = 25  # a fit that needs more is reported as not converged
MAX_BENDS = 4  # later ones gain next to nothing


class Iterate(NamedTuple):
    vector: Floats
    innovations: list[Innovations]
    cost: float


class StepInformation(NamedTuple):
    """One step's part in the gradient, and in Fisher's information, for the parameters that it depends on."""

    which: NDArray[np.intp]
    gradient: Floats
    information: Floats
    slopes: Floats  # of the innovations


class LevenbergMarquardt:
    """`tick` hears of each step that has been linearised."""

    def __init__(self, parameters: Parameters, steps: Sequence[FilterInput], tick: Callable[[], None]) -> None:
        self._parameters, self._steps, self._tick = parameters, steps, tick

    def at(self, vector: Floats) -> Iterate:
        parameters, model = self._parameters, self._parameters.model(vector)
        innovations = [
            filter_step(model, parameters.noise(vector, index), step) for index, step in enumerate(self._steps)
        ]
        prior = 0.5 * float(np.sum(((vector - parameters.start) / parameters.prior_stds) ** 2))
        return Iterate(vector, innovations, prior + sum(each.cost for each in innovations))

    def minimise(self, point: Iterate, is_free: Mask, converged: float) -> tuple[Iterate, bool]:
        """Also whether the last gain in cost was below `converged`."""
        lm_lambda = 1e-4
        for _ in range(MAX_LM_ITERATIONS):
            better, lm_lambda = self._improved(point, is_free, lm_lambda)
            if point.cost - better.cost < converged:
                return better, True
            point, lm_lambda = better, max(lm_lambda / 20, 1e-13)
        return point, False

    def linearise(self, point: Iterate, is_free: Mask) -> Iterator[StepInformation]:
        """By finite differences."""
        parameters, perturbed = self._parameters, point.vector + PARAMETER_STEP * np.eye(len(point.vector))
        models = [parameters.model(each) for each in (*perturbed[parameters.shared], point.vector)]
        for index, (step, base) in enumerate(zip(self._steps, point.innovations, strict=True)):
            which = np.flatnonzero(is_free & parameters.matter_to(index))
            moved = [
                filter_step(models[min(i, len(models) - 1)], parameters.noise(perturbed[i], index), step) for i in which
            ]
            slopes = _slopes([each.whitened for each in moved], base.whitened)
            log_slopes = _slopes([each.log_stds for each in moved], base.log_stds)
            gradient = slopes @ base.whitened.ravel() + log_slopes @ base.counts
            yield StepInformation(which, gradient, slopes @ slopes.T + log_slopes * base.counts @ log_slopes.T, slopes)
            self._tick()

    def totals(self, point: Iterate, step_parts: list[StepInformation], is_free: Mask) -> tuple[Floats, Floats]:
        """The gradient and the information on the free parameters, with the priors."""
        start, weights = self._parameters.start, self._parameters.prior_stds**-2
        gradient, information = (point.vector - start) * weights, np.diag(weights)
        for part in step_parts:
            gradient[part.which] += part.gradient
            information[np.ix_(part.which, part.which)] += part.information
        return gradient[is_free], information[np.ix_(is_free, is_free)]

    def _improved(self, point: Iterate, is_free: Mask, lm_lambda: float) -> tuple[Iterate, float]:
        """A better point, and the λ that it took. It is the same point if no move gains anything."""
        step_parts = list(self.linearise(point, is_free))
        gradient, information = self.totals(point, step_parts, is_free)
        while lm_lambda < 1e4:
            damped = information + lm_lambda * np.diag(np.diag(information))
            if (trial := self._best_move(point, step_parts, is_free, gradient, damped)).cost < point.cost:
                return trial, lm_lambda
            lm_lambda *= 8
        return point, lm_lambda

    def _best_move(
        self, point: Iterate, step_parts: list[StepInformation], is_free: Mask, gradient: Floats, matrix: Floats
    ) -> Iterate:
        """The straight move, then bent by what it missed, for as long as that helps."""
        best, missed = point._replace(cost=np.inf), 0.0
        with suppress(np.linalg.LinAlgError):
            for _ in range(1 + MAX_BENDS):
                move = np.zeros_like(point.vector)
                move[is_free] = -np.linalg.solve(matrix, gradient + missed)
                move = self._parameters.bounded(move)
                trial = self.at(self._parameters.moved(point.vector, move))
                if not trial.cost < best.cost:
                    break
                best, missed = trial, _missed_gradient(point, trial, move, step_parts)[is_free]
        return best


def _slopes(moved: list[Floats], base: Floats) -> Floats:
    return (np.reshape(moved, (len(moved), base.size)) - base.ravel()) / PARAMETER_STEP


def _missed_gradient(point: Iterate, trial: Iterate, move: Floats, step_parts: list[StepInformation]) -> Floats:
    """Of the innovations' departure from their straight line."""
    gradient = np.zeros_like(move)
    for part, before, after in zip(step_parts, point.innovations, trial.innovations, strict=True):
        departure = (after.whitened - before.whitened).ravel() - move[part.which] @ part.slopes
        gradient[part.which] += part.slopes @ departure
    return gradient
