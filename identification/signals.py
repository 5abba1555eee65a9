"""The check on signals that come from outside, and what is done to any signal."""

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats
from ..common.errors import InputError

MIN_SAMPLES = 16  # fewer hold no mode with its offset and its noise


def checked_signals(signals: ArrayLike, rate: float) -> Floats:
    """Signals as a float64 array of (channels, samples)."""
    if not (0 < rate < np.inf):
        raise InputError(f"The rate is {rate}. Give it in samples per second, above 0.")
    array = np.atleast_2d(np.asarray(signals, dtype=np.float64))
    if array.ndim != 2 or not 0 < len(array) <= array.shape[1] or array.shape[1] < MIN_SAMPLES:
        raise InputError(
            f"The signals have the shape {array.shape}. "
            f"Give them as (channels, samples), with at least {MIN_SAMPLES} samples."
        )
    return array


def block_means(signals: Floats, stride: int) -> Floats:
    """Averaging is a filter without poles, so it leaves those of the model where they are."""
    length = signals.shape[1] // stride
    return signals[:, : length * stride].reshape(len(signals), length, stride) @ np.full(stride, 1 / stride)


def white_noise(signals: Floats) -> Floats:
    """Each channel's std of noise, from fourth differences, which a well-sampled motion hardly enters."""
    return np.diff(signals, 4, axis=1).std(axis=1) / np.sqrt(70)


def require_finite(signals: Floats) -> None:
    if not np.isfinite(signals).all():
        channel, sample = np.argwhere(~np.isfinite(signals))[0]
        raise InputError(f"Sample {sample} of channel {channel} is not a number. Choose a stretch without gaps.")
