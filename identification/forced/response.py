"""The ratio of each load to the motion, and what is left of it once still air is taken off.

With the phasors of a load F and of the motion x, at ω in wind and at ω₀ in still air (Šarkić Glumac and others 2017):

    F/x - (ω/ω₀)² (F/x)₀ = ½ρω²B² · span · (H4 + i H1),

for lift and heave, and the others alike. The still-air ratio is the model's inertia, which grows with ω².
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Complexes, Floats
from .sine import SineFit, fit_sine

NEAR_BINS = 12  # to each side, which gives the noise to about a tenth
BAND = 0.2  # of the motion's frequency
TAPER = 0.08  # of the record, at each end


class Response(NamedTuple):
    """All per unit motion. Harmonics are (channels, orders), with time counted from the motion's crest."""

    frequency: float
    amplitude: float
    ratios: Complexes
    stds: Floats
    harmonics: Complexes
    motion_harmonics: Complexes
    fit: SineFit  # of the signals as they were measured

    @property
    def motion_distortion(self) -> float:
        return float(np.linalg.norm(self.motion_harmonics))

    @property
    def excess_harmonics(self) -> Complexes:
        """The loads' harmonics, less what a mass would make of the crank's own."""
        orders = np.arange(2, 2 + len(self.motion_harmonics))
        return self.harmonics - np.outer(self.ratios, orders**2 * self.motion_harmonics)


class SineRecord(NamedTuple):
    """The motion's row comes first. `wave` is exp(iωt), and `step` is ω in radians per sample."""

    phasors: Complexes
    residuals: Floats
    weights: Floats
    wave: Complexes
    step: float


def sine_ratios(record: SineRecord) -> Complexes:
    return record.phasors[1:] / record.phasors[0]


def equation_error_ratios(record: SineRecord) -> Complexes:
    """Kim's equation-error estimate: the least-squares solution of load = k · motion + c · velocity, sample by sample.

    Differences of noisy samples would swamp the velocity. So all signals pass one zero-phase band filter,
    and the velocity is the exact derivative of the filtered motion. The fitted sine passes unchanged.
    """
    count = len(record.wave)
    steps = 2 * np.pi * np.fft.rfftfreq(count)
    rest = np.fft.rfft(record.residuals * record.weights) * np.exp(-(((steps / record.step - 1) / BAND) ** 2))
    filtered = np.outer(record.phasors, record.wave).real + np.fft.irfft(rest, count)
    velocity = (1j * record.step * record.phasors[0] * record.wave).real + np.fft.irfft(1j * steps * rest[0], count)
    stiffness, damping = np.linalg.lstsq(np.column_stack([filtered[0], velocity]), filtered[1:].T, rcond=None)[0]
    return stiffness + 1j * record.step * damping


ESTIMATORS: dict[str, Callable[[SineRecord], Complexes]] = {"sine": sine_ratios, "eee": equation_error_ratios}


def measure_response(signals: Floats, rate: float, method: str) -> Response:
    """The first row of `signals` is the motion, and the others are loads."""
    fit, samples = fit_sine(signals, rate), np.arange(signals.shape[1])
    # Soft ends keep vortex shedding and a ringing balance from leaking into the motion's frequency.
    weights = np.sin(np.pi / 2 * np.minimum(np.minimum(samples, samples[::-1]) / (TAPER * len(samples)), 1)) ** 2
    step, motion = 2 * np.pi * fit.frequency / rate, fit.phasors[0]
    wave, residuals = np.exp(1j * step * samples), fit.residuals(signals, rate)
    leaked = -2 * (residuals @ (weights * wave.conj())) / weights.sum()
    record = SineRecord(fit.phasors - leaked, residuals + np.real(np.outer(leaked, wave)), weights, wave, step)
    ratios = ESTIMATORS[method](record)
    harmonics = fit.harmonics * (abs(motion) / motion) ** np.arange(2, 2 + fit.harmonics.shape[1]) / abs(motion)
    fit = replace(fit, phasors=record.phasors)
    return Response(fit.frequency, abs(motion), ratios, _stds(record, ratios), harmonics[1:], harmonics[0], fit)


def _stds(record: SineRecord, ratios: Complexes) -> Floats:
    """From the noise beside the frequency, since buffeting is not white. A wandering motor cancels here."""
    centre = round(record.step * len(record.wave) / (2 * np.pi))
    reach = min(NEAR_BINS, max(2, centre // 2))
    near = np.fft.rfft(record.residuals * record.weights)[:, max(1, centre - reach) : centre + reach + 1]
    power = np.sum(abs(near[1:] - ratios[:, None] * near[0]) ** 2, axis=1) / (near.shape[1] - 1)
    return np.sqrt(2 * power) / record.weights.sum() / abs(record.phasors[0])


def without_resonance(response: Response, resonances: Floats) -> Response:
    """Undo the amplification by a balance that has these natural frequencies, in Hz."""
    orders = np.arange(1, 2 + response.harmonics.shape[1])
    factors = 1 - (orders * response.frequency / resonances[:, None]) ** 2
    return response._replace(
        ratios=response.ratios * factors[:, 0],
        stds=response.stds * abs(factors[:, 0]),
        harmonics=response.harmonics * factors[:, 1:],
    )


def inertia_at(frequency: float, still: Sequence[Response]) -> Response:
    """The mean still-air response, scaled by ω², because no motor repeats its frequency."""
    scales = np.array([(frequency / response.frequency) ** 2 for response in still]) / len(still)
    orders = min(response.harmonics.shape[1] for response in still)
    return still[0]._replace(
        frequency=frequency,
        ratios=scales @ np.array([response.ratios for response in still]),
        stds=np.sqrt(scales**2 @ np.array([response.stds**2 for response in still])),
        harmonics=np.tensordot(scales, np.array([response.excess_harmonics[:, :orders] for response in still]), 1),
        motion_harmonics=np.zeros(orders, complex),
    )
