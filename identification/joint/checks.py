"""Whether the joint fit's assumptions hold. Each figure is near 1 when they do."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats
from ..signals import block_means, white_noise
from .likelihood import Innovations
from .records import DecayRecord, FilterInput

FIRST_SECONDS = 2.0  # a wrong model shows while the swing is large
MEAN_SECONDS = 0.05  # about a quarter period, over which a misfit keeps its sign


def still_air_misfit(record: DecayRecord) -> float:
    """The residual over the sensors' noise. Friction and a late release raise it."""
    window, fit = record.decay.window, record.decay.fit
    residuals = record.signals[:, window] - fit.at(np.arange(window.stop - window.start) / record.rate)
    noise = np.maximum(white_noise(residuals), 1e-5 * abs(fit.amplitudes).sum(axis=1))
    held = record.signals[:, : max(0, window.start - round(2 * np.pi * record.rate / abs(fit.poles[0])))]
    if held.shape[1] > 20:  # a filtered sensor's noise is smoother than white
        noise = np.maximum(noise, np.minimum(held[:, -round(record.rate) :].std(axis=1), 10 * noise))
    return float(np.max(residuals.std(axis=1) / noise))


def repeated_surprise(steps: Sequence[FilterInput], innovations: Sequence[Innovations]) -> float | None:
    """What like releases have in common, over how they differ. A wrong model raises it."""
    early = [means for means in map(_early_means, steps, innovations) if len(means) > 1]
    common = sum(len(means) * np.sum(means.mean(axis=0) ** 2) for means in early)
    scatter = sum(np.sum(means.var(axis=0, ddof=1)) for means in early)
    return float(common / scatter) if scatter else None


def colour(steps: Sequence[FilterInput], innovations: Sequence[Innovations]) -> float | None:
    """The variance of short means. Gusts that last longer than the model allows raise it."""
    early = [means for means in map(_early_means, steps, innovations) if len(means) > 1]
    return float(np.mean([means.var(axis=0, ddof=1).mean() for means in early])) if early else None


def _early_means(step: FilterInput, filtered: Innovations) -> Floats:
    """As (repeats, means), scaled to a variance of 1 for white innovations. Still air gives none."""
    stride = max(2, round(MEAN_SECONDS / step.interval))
    count = min(step.lengths.min(), max(round(FIRST_SECONDS / step.interval), 10 * stride))
    series = filtered.whitened.reshape(len(step.lengths), len(step.means), -1)[:, :count].transpose(0, 2, 1)
    means = np.array([block_means(repeat, stride).ravel() for repeat in series]) * np.sqrt(stride)
    return means if step.wind else means[:0]
