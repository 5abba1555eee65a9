"""Fit one decay."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ...common.arrays import Complexes, Floats
from ...common.errors import IdentificationError, InputError, suggest
from ...common.kernels import kernel
from ..kernels.sums import power_sums
from ..poles import POLE_METHODS
from ..poles.band import NO_OSCILLATION, Band, find_band
from ..poles.least_squares import Projection, least_squares, oscillates
from ..poles.starts import quick_poles, starting_poles
from ..signals import checked_signals, require_finite
from .nuisance import find_nuisance
from .result import DecayFit
from .uncertainty import estimate_uncertainty, is_credible, is_white, noise_at_modes

MAX_MODES = 8  # a section model has three, and its rig a few more
CLEAR_LEAD = 0.3  # of the weakest mode's variance; a residual below that hides no better mode
MAX_CLEANINGS = 5  # each takes out one resonance


def identify_decay(signals: ArrayLike, rate: float, method: str = "auto", modes: int | None = None) -> DecayFit:
    """Fit damped modes and an offset per channel to a free decay, or to a growing oscillation.

    All of `signals` is fitted, so cut off whatever comes before the release.

    Args:
        signals: An array of (channels, samples), in any units. Each channel is weighted by its own noise.
        rate: Samples per second.
        method: "auto" or "lsq" for least squares, or "itd", "mitd", "cbhm" or "muls".
        modes: How many modes to look for, from 1 to 8. The default is one for each channel.

    Returns:
        The fit. Its `modes` have `frequency` (undamped, in Hz) and `damping` (a ratio), each with its standard
        deviation. It has fewer modes than were asked for if the record supports no more, and says so in `warnings`.

    Raises:
        InputError: If the signals are too short or not finite, or if no oscillation stands out from their noise.

    Example:
        >>> time = np.arange(2000) / 200
        >>> fit = identify_decay([np.exp(-0.2 * time) * np.cos(20 * time)], rate=200)
        >>> round(fit.modes[0].frequency, 3), round(fit.modes[0].damping, 3)
        (3.183, 0.01)
    """
    signals = checked_signals(signals, rate)
    method = method_named(method)
    if modes is not None and not 1 <= modes <= MAX_MODES:
        raise InputError(f"modes is {modes}. Ask for 1 to {MAX_MODES}.")
    sought = modes or min(len(signals), MAX_MODES)

    def solve(standard: Floats) -> tuple[Projection, Floats]:
        band = find_band(standard)
        count = modes or min(sought, len(standard))
        if found := _at_first_try(standard, method, band, count):
            return found
        start = starting_poles(standard, band, count)
        if method == "lsq" and len(start):
            standard, start = _cleaned(standard, start, band.ceiling)
        return _most_modes(standard, method, start, band.ceiling)

    return _fit(signals, rate, method, sought, solve)


def method_named(method: str) -> str:
    if method != "auto" and method not in POLE_METHODS:
        raise InputError(
            f"There is no method '{method}' for a single decay. {suggest(method, ['auto', *POLE_METHODS])}"
        )
    return "lsq" if method == "auto" else method


def _fit(
    signals: Floats, rate: float, method: str, sought: int, solve: Callable[[Floats], tuple[Projection, Floats]]
) -> DecayFit:
    """Solve for the channels that move, at zero mean and unit variance, and give the result in their own units."""
    standard, means, restore = _standardised(np.ascontiguousarray(signals))
    if not math.isfinite(sum(means.tolist())):
        require_finite(signals)
    if not len(standard):
        raise IdentificationError(NO_OSCILLATION)
    try:
        fit, noise = solve(standard)
        uncertainty = estimate_uncertainty(fit, noise)
    except np.linalg.LinAlgError:
        raise IdentificationError(NO_OSCILLATION) from None
    return DecayFit(
        method=method,
        explained=np.sign(restore)
        @ np.maximum(1 - fit.variances / (1 if fit.signals is standard else fit.signals.var(axis=1)), 1e-12),
        poles=fit.poles * rate,
        amplitudes=restore @ fit.amplitudes,
        offsets=means + restore @ fit.coefficients[:, -1],
        _sought=sought,
        _uncertainty=uncertainty,
        _rate=rate,
        _restore=restore,
    )


@kernel
def _standardised(signals: Floats) -> tuple[Floats, Floats, Floats]:
    """Also the means, and the matrix that scales the channels back and puts them in their places."""
    channels, count = signals.shape
    standard, means, restore, live = np.empty((channels, count)), np.empty(channels), np.zeros((channels, channels)), 0
    for channel in range(channels):
        first, total, square = signals[channel, 0], 0.0, 0.0
        for n in range(count):
            total += signals[channel, n] - first
            square += (signals[channel, n] - first) ** 2
        means[channel], variance = first + total / count, square / count - (total / count) ** 2
        if variance > 0:
            mean, restore[channel, live], scale = means[channel], variance**0.5, variance**-0.5
            for n in range(count):
                standard[live, n] = (signals[channel, n] - mean) * scale
            live += 1
    return standard[:live], means, restore[:, :live]


def _at_first_try(signals: Floats, method: str, band: Band, count: int) -> tuple[Projection, Floats] | None:
    """A quick start will do if it leads to every mode.

    For least squares, it must also leave nothing that could be a stronger mode than the weakest that it has found.
    """
    with suppress(np.linalg.LinAlgError):
        found = _credible(signals, method, quick_poles(signals, band, count), band.ceiling)
        if not found or method != "lsq" or is_white(found[0]):
            return found
        for _ in range(MAX_CLEANINGS):
            if not found or (nuisance := find_nuisance(found[0].residuals, band.ceiling)) is None:
                break
            found = _credible(found[0].signals - nuisance, method, found[0].poles, band.ceiling)
        if found and _has_the_strongest_modes(found[0]):
            return found
    return None


def _has_the_strongest_modes(fit: Projection) -> bool:
    energies = [power_sums(complex(2 * pole.real), fit.count)[0].real / (2 * fit.count) for pole in fit.poles.tolist()]
    return bool(fit.variances.sum() < CLEAR_LEAD * np.min(np.sum(abs(fit.amplitudes) ** 2, axis=0) * energies))


def _credible(signals: Floats, method: str, start: Complexes, ceiling: float) -> tuple[Projection, Floats] | None:
    poles = POLE_METHODS[method](signals, start)
    if not (oscillates(poles, signals.shape[1]) and max(poles.imag.tolist()) < ceiling):
        return None
    fit = Projection(signals, np.array(sorted(poles.tolist(), key=abs)))
    noise = noise_at_modes(fit)
    return (fit, noise) if is_credible(fit, noise) else None


def _cleaned(signals: Floats, start: Complexes, ceiling: float) -> tuple[Floats, Complexes]:
    """Take drift and the rig's resonances out, in turn with fitting the modes."""
    for cleaning in range(MAX_CLEANINGS):
        nuisance = find_nuisance(Projection(signals, start).residuals, ceiling)
        if nuisance is None:
            break
        signals = signals - nuisance
        if cleaning:
            with suppress(np.linalg.LinAlgError):
                start = least_squares(signals, start)
        else:  # the first start was chosen with the nuisance in the way
            start = starting_poles(signals, find_band(signals), len(start))
    return signals, start


def _most_modes(signals: Floats, method: str, start: Complexes, ceiling: float) -> tuple[Projection, Floats]:
    """The first starting pole is the most important, and the last is the first to be given up."""
    for count in range(len(start), 0, -1):
        with suppress(np.linalg.LinAlgError):
            if found := _credible(signals, method, start[:count], ceiling):
                return found
    remedy = "Check the window" + ("." if method == "lsq" else ", or try the method 'auto'.")
    raise IdentificationError(f"No decaying or growing oscillation fits the record. {remedy}")
