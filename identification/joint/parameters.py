"""The unknowns as one vector θ, each of a size near 1, and their priors.

The priors are independent and normal about the start θ₀, so they add ½ Σ ((θ - θ₀) / std)² to the cost. Most are wide,
and only keep the information matrix regular. Three matter:

- A0 for heave and sway is near zero, because a model that is merely somewhere else feels no other load.
- Each F_j is within some units of zero. Neighbouring lags would otherwise cancel each other with huge terms.
- Each lag is within a factor e of its start, so that the lags stay spread over the measured range.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Mask
from ..aerodynamics import RationalFunction
from ..decay.system import System
from .likelihood import Noise
from .model import AeroelasticModel
from .records import FilterInput

JOINT_LAGS = 4  # two cannot follow a bluff section, and more than four are not determined
SLOWEST_LAG = 5  # it starts this many times below the lowest reduced frequency
FIRST_GUST_SCALE = 0.3  # of the width
LARGEST_LOG_STEP = 1.5  # a factor of 4.5 in one move

# Standard deviations of the priors, about the start.
STRUCTURE_STD, AIR_STD, MEMORY_STD, LOG_LAG_STD, LOG_GUST_STD, LOG_NOISE_STD, COUPLING_STD = (
    10.0,
    30.0,
    3.0,
    1.0,
    2.0,
    3.0,
    10.0,
)
TRANSLATION_STD = 0.05  # of A0: a model that is merely somewhere else feels no other load


def first_guess(
    width: float, masses: Floats, is_angle: Mask, still: Floats, windy: Sequence[tuple[float, float, System]]
) -> AeroelasticModel:
    """A0 and A1 by regression on each record's (wind, density, system), with next to no memory."""
    u_over_b = np.array([wind / width for wind, _, _ in windy])
    loads = np.array(
        [(still - system.matrices.value) * masses[:, None] / (0.5 * density) for _, density, system in windy]
    )
    a0, a1 = (np.median(loads[:, order] / u_over_b[:, None, None] ** (2 - order), axis=0) for order in (0, 1))
    reduced = 2 * np.pi * np.array([system.frequencies for _, _, system in windy]) / u_over_b[:, None]
    lags = np.geomspace(reduced.min() / SLOWEST_LAG, reduced.max(), JOINT_LAGS)
    memory = np.full((JOINT_LAGS, *a0.shape), 0.01)
    memory[0] += a0 * ~is_angle
    air = RationalFunction(np.array([a0 * is_angle, a1, 0 * a0, *memory]), lags)
    return AeroelasticModel(width, masses, is_angle, still[0], still[1], air)


class Parameters:
    """First those that all steps share: the matrices, the logs of the lags, and the log of the gusts' length.

    Then for each step: the logs of its sensors' noise and of its buffeting, and how the buffeting's loads go together.
    """

    def __init__(self, start: AeroelasticModel, steps: Sequence[FilterInput]) -> None:
        self._first, self._steps, n = start, steps, len(start.masses)
        self._omega = omega = float(np.sqrt(np.diag(start.stiffness).mean()))
        self._below = np.tril_indices(n, -1)
        blocks = [
            (start.stiffness / omega**2, STRUCTURE_STD),
            (start.damping / omega, STRUCTURE_STD),
            (start.air.matrices[0], np.where(start.is_angle, AIR_STD, TRANSLATION_STD)),
            (start.air.matrices[1], AIR_STD),
            (start.air.matrices[3:], MEMORY_STD),
            (np.log(start.air.lags), LOG_LAG_STD),
            (np.log([FIRST_GUST_SCALE]), LOG_GUST_STD),
        ]
        self._matrices = n * n * (4 + len(start.air.lags))
        self.shared = slice(0, self._matrices + len(start.air.lags) + 1)
        for step in steps:
            buffeting = (0.02 if step.wind else 0.002) * step.amplitudes * omega**1.5
            blocks += [(np.log([step.noise, buffeting]), LOG_NOISE_STD), (np.zeros(len(self._below[0])), COUPLING_STD)]
        self._own = 2 * n + len(self._below[0])
        self.start = np.concatenate([values.ravel() for values, _ in blocks])
        self.prior_stds = np.concatenate([np.broadcast_to(std, values.shape).ravel() for values, std in blocks])
        self._index = np.arange(len(self.start))
        self.is_lag = (self._index >= self._matrices) & (self._index < self.shared.stop - 1)

    def model(self, vector: Floats) -> AeroelasticModel:
        matrices = vector[: self._matrices].reshape(-1, *self._first.stiffness.shape)
        lags = np.exp(vector[self._matrices : self.shared.stop - 1])
        air = RationalFunction(np.concatenate([matrices[2:4], 0 * matrices[:1], matrices[4:]]), lags)
        return replace(self._first, stiffness=matrices[0] * self._omega**2, damping=matrices[1] * self._omega, air=air)

    def gust_scale(self, vector: Floats) -> float:
        return self._first.width * float(np.exp(vector[self.shared.stop - 1]))

    def noise(self, vector: Floats, step: int) -> Noise:
        own, n, wind = vector[self._slice(step)], len(self._first.masses), self._steps[step].wind
        sensors, strengths = np.exp(own[:n]), np.exp(own[n : 2 * n])
        amplitudes, mixing = self._steps[step].amplitudes, np.eye(n)
        mixing[self._below] = own[2 * n :] * amplitudes[self._below[0]] / amplitudes[self._below[1]]
        return Noise(sensors, mixing * strengths, self.gust_scale(vector) / wind if wind else 0.0)

    @property
    def quasi_steady(self) -> slice:
        """A0 and A1."""
        return slice(2 * self._first.stiffness.size, 4 * self._first.stiffness.size)

    def matter_to(self, step: int) -> Mask:
        """Still air tells nothing of the air's own terms."""
        shared = self.shared.stop if self._steps[step].wind else 2 * self._first.stiffness.size
        return (self._index < shared) | np.isin(self._index, self._index[self._slice(step)])

    def bounded(self, move: Floats) -> Floats:
        """A logarithm's linearisation does not reach far."""
        return np.where(self._index < self._matrices, move, np.clip(move, -LARGEST_LOG_STEP, LARGEST_LOG_STEP))

    def moved(self, vector: Floats, move: Floats) -> Floats:
        """Q changes as a first-order estimate says, over the measured range: the air's matrices see to that.

        Lags trade against their matrices along a narrow curve, which straight moves follow only in tiny steps.
        """
        old, new = self.model(vector).air, self.model(end := vector + move).air
        p = 1j * np.geomspace(SLOWEST_LAG * self._first.air.lags[0], self._first.air.lags[-1], 20)[:, None]
        before, after = p / (p + old.lags), p / (p + new.lags)
        first_order = before * (before - 1) * move[self.is_lag]
        missing = np.tensordot(first_order, old.matrices[3:], 1) - np.tensordot(after - before, new.matrices[3:], 1)
        terms, wanted = np.hstack([p**0, p, after]) / abs(p), missing.reshape(len(p), -1) / abs(p)
        change = np.linalg.lstsq(np.r_[terms.real, terms.imag], np.r_[wanted.real, wanted.imag], rcond=1e-7)[0]
        end[self.quasi_steady.start : self._matrices] += change.ravel()
        return end

    def _slice(self, step: int) -> slice:
        return slice(self.shared.stop + step * self._own, self.shared.stop + (step + 1) * self._own)
