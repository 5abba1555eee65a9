"""How likely one step's decays are, for a model and for that step's own noise.

The model of `model.py` is driven by buffeting forces b, which are white noise w through a first-order filter whose time
is that of a gust's passage, T. What is measured is the mean y of the motions over each interval Δ, with the sensors'
white noise v:

    z' = A z + (0, b, 0),    T b' = -b + w,    y_k = (1/Δ) ∫ q dt + offset + v_k

A Kalman filter (Kalman 1960) gives the innovations e_k and their covariances S_k. The negative log-likelihood is, but
for a constant,

    ½ Σ (e_kᵀ S_k⁻¹ e_k + log det S_k).

The innovations are linear in each record's initial state and offsets, so those are solved for and never searched.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from .kalman import discretise, gains, innovations, without_regressors
from .model import AeroelasticModel
from .records import FLOOR, FilterInput

WHITE = 50  # gusts that are this much faster than the samples


class Noise(NamedTuple):
    """Each sensor's std, the Cholesky factor of the buffeting's intensity, and the gusts' duration in seconds."""

    sensors: Floats
    buffeting: Floats
    gust_time: float


class Innovations(NamedTuple):
    """Whitened innovations as (repeats, samples × motions), and the logs of their stds, as often as they count."""

    whitened: Floats
    log_stds: Floats
    counts: Floats

    @property
    def cost(self) -> float:
        return 0.5 * float(np.vdot(self.whitened, self.whitened)) + float(self.counts @ self.log_stds)


def filter_step(model: AeroelasticModel, noise: Noise, step: FilterInput) -> Innovations:
    """The states are those of the model, then the buffeting forces, then the measured means."""
    n, inner = len(model.masses), model.state_matrix(step.wind, step.density)
    size, unit, samples = len(inner) + 2 * n, np.eye(n), len(step.means)
    lags, forces, means = slice(2 * n, len(inner)), slice(len(inner), size - n), slice(size - n, size)
    gust_rate, spectrum = 1 / (noise.gust_time + step.interval / WHITE), noise.buffeting @ noise.buffeting.T

    matrix, intensity, covariance = np.zeros((3, size, size))
    matrix[: len(inner), : len(inner)] = inner
    matrix[n : 2 * n, forces], matrix[forces, forces], matrix[means, :n] = unit, -gust_rate * unit, unit / step.interval
    intensity[forces, forces], covariance[forces, forces] = gust_rate**2 * spectrum, gust_rate / 2 * spectrum
    covariance[lags, lags] = step.initial_lag_std**2 * np.eye(n * len(model.air.lags))
    transition, process_noise = discretise(matrix, intensity, step.interval)
    transition[:, means] = 0

    factors, whitened_gains = gains(
        transition, process_noise, covariance, noise.sensors + FLOOR * step.amplitudes, samples
    )
    states = _first_states(step, tuple(model.air.lags * step.wind / model.width))
    whitened = innovations(transition, factors, whitened_gains, states, step.measured)
    log_stds = np.log(np.diagonal(factors, axis1=1, axis2=2))[np.minimum(np.arange(samples), len(factors) - 1)]
    return Innovations(without_regressors(whitened, step.lengths), log_stds.ravel(), step.counts)


@lru_cache(maxsize=2)  # most of the parameters that are nudged in turn leave the lags as they are
def _first_states(step: FilterInput, fading_rates: tuple[float, ...]) -> Floats:
    """For the columns of `step.measured`. A lag state is the position, less the past's mean with a fading weight."""
    _, n, repeats = step.means.shape
    lags, every_lag = slice(2 * n, -2 * n), np.tile(np.eye(n), (len(fading_rates), 1))
    weights = -np.diff(np.exp(-np.outer(fading_rates, step.ages)), append=0)
    states = np.zeros((4 * n + len(every_lag), repeats + 3 * n))
    states[lags, :repeats] = -np.tensordot(weights, step.past, 1).reshape(-1, repeats)
    states[: 2 * n, repeats : repeats + 2 * n] = np.eye(2 * n)
    states[lags, repeats : repeats + n] = states[lags, -n:] = every_lag
    return states
