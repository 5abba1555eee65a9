"""Whether the joint fit's assumptions hold. Each figure is near 1 when they do."""

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats
from .fit import FittedStep

FIRST_SECONDS = 2.0  # a wrong model shows while the swing is large
MEAN_SECONDS = 0.05  # about a quarter period, over which a misfit keeps its sign


def still_air_misfit(steps: Sequence[FittedStep]) -> float:
    """What the fit leaves of the still-air decays, over the sensors' noise.

    A late release or a part that knocks raises it.
    """
    return float(np.median([np.max(each) for step in steps if not step.records[0].wind for each in step.misfits]))


def repeated_surprise(steps: Sequence[FittedStep]) -> float | None:
    """What like releases have in common, over how they differ. A wrong model raises it."""
    early = [means for means in map(_early_means, steps) if len(means) > 1]
    common = sum(len(means) * np.sum(means.mean(axis=0) ** 2) for means in early)
    scatter = sum(np.sum(means.var(axis=0, ddof=1)) for means in early)
    return float(common / scatter) if scatter else None


def colour(steps: Sequence[FittedStep]) -> float | None:
    """The variance of short means. Gusts that last longer than the model allows raise it."""
    early = [means for means in map(_early_means, steps) if len(means) > 1]
    return float(np.mean([means.var(axis=0, ddof=1).mean() for means in early])) if early else None


def _early_means(step: FittedStep) -> Floats:
    """The whitened residuals in time, as (repeats, means), scaled to a variance of 1 if white. Still air gives none."""
    records = [
        (own, whitened)
        for own, whitened in zip(step.records, step.whitened, strict=True)
        if own.wind and not own.is_random
    ]
    if not records:
        return np.zeros((0, 0))
    top, seconds = min(own.s[-1].imag for own, _ in records) / (2 * np.pi), min(own.seconds for own, _ in records)
    interval = max(MEAN_SECONDS, 1 / top)
    times = np.arange(interval / 2, min(seconds, max(FIRST_SECONDS, 10 * interval)), interval)
    means = []
    for own, whitened in records:
        weights = np.sinc(own.s.imag * interval / (2 * np.pi))
        means.append(
            (np.exp(np.outer(times, own.s)) * weights @ whitened.T).real.ravel() / np.sqrt(weights @ weights / 2)
        )
    return np.array(means)
