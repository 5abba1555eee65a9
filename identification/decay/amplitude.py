"""Frequency and damping against amplitude, which a linear rig in linear air would not show.

A mode's amplitude A obeys dA/dt = -ω A ζ(A), with ζ(A) = c₋₁/A + c₀ + c₁A + c₂A². Those terms are dry friction, viscous
damping, drag, and van der Pol's. Integrated, that is linear in the c:

    ln A(t) = ln A(0) - ω Σ c_p ∫ A^p dt.

So no envelope is differentiated, and no long piece is fitted with one damping; both read low on a growth. The phase is
fitted in the same way, with ω(A) = ω₀ + ω₁A + ω₂A².
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Complexes, Floats
from ...common.errors import IdentificationError
from ..repeats import Estimate
from .result import Mode
from .windows import Decay

DAMPING_POWERS, FREQUENCY_POWERS = np.array([-1, 0, 1, 2]), np.array([0, 1, 2])
LEVELS = 6  # at which a law is read off
MOST_PIECES, LEAST_PIECES = 80, 6  # of an envelope; fewer do not determine the law
CLEAR_OF_NOISE = 6.0  # stds; below that, the noise adds to an amplitude
TERM_STD = 0.1  # of each c, which only keeps a short range of amplitudes from making them huge
MAX_DAMPING_STD = 0.5  # of the damping, or of 1 %


class Envelope(NamedTuple):
    """One mode in one channel. Each of `values` is its complex amplitude over a piece, less the turning at `omega`."""

    times: Floats
    values: Complexes
    omega: float


class Level(NamedTuple):
    amplitude: float
    mode: Mode


class AmplitudeLaw(NamedTuple):
    """The c and the ω, with their covariances, for A over the largest of the measured `span`."""

    span: tuple[float, float]
    dampings: tuple[Floats, Floats]
    omegas: tuple[Floats, Floats]

    def damping(self, amplitudes: Floats) -> Estimate:
        return _read_off(self.dampings, (amplitudes[:, None] / self.span[1]) ** DAMPING_POWERS)

    def frequency(self, amplitudes: Floats) -> Estimate:
        """Undamped, and in Hz."""
        omega = _read_off(self.omegas, (amplitudes[:, None] / self.span[1]) ** FREQUENCY_POWERS)
        return Estimate(
            *np.array(omega) / (2 * np.pi * np.sqrt(1 - np.minimum(self.damping(amplitudes).value ** 2, 0.5)))
        )

    def levels(self, count: int = LEVELS) -> list[Level]:
        """By falling amplitude, wherever the damping is determined."""
        amplitudes = np.geomspace(self.span[1], self.span[0], 2 * count + 1)[1::2]
        (frequency, frequency_std), (damping, damping_std) = self.frequency(amplitudes), self.damping(amplitudes)
        rows = np.array([amplitudes, frequency, damping, frequency_std, damping_std]).T.tolist()
        return [Level(row[0], Mode(*row[1:])) for row in rows if row[4] < MAX_DAMPING_STD * max(abs(row[2]), 0.01)]


def envelopes(signals: Floats, rate: float, poles: Complexes, channels: Sequence[int]) -> list[Envelope]:
    """Of each mode in its one of the `channels`, for as long as it stands clear of the noise.

    Each piece is just long enough to tell the modes apart, and has an offset of its own.
    """
    omegas = np.sort(poles.imag)
    shortest = 2 * np.pi * rate / np.diff(omegas, prepend=0).clip(1e-9).min()
    length = round(min(max(shortest, signals.shape[1] / MOST_PIECES, 2 * len(poles) + 4), signals.shape[1]))
    waves: Complexes = np.exp(poles[:, None] * (np.arange(length) - (length - 1) / 2) / rate)
    basis = np.vstack([waves.real, -waves.imag, np.ones(length)])
    solver, count = np.linalg.pinv(basis), signals.shape[1] // length
    times, found = (np.arange(count) * length + (length - 1) / 2) / rate, []
    for mode, (pole, channel) in enumerate(zip(poles, channels, strict=True)):
        pieces = signals[channel, : count * length].reshape(count, length)
        fitted = pieces @ solver
        values = (fitted[:, mode] + 1j * fitted[:, len(poles) + mode]) * np.exp(-1j * pole.imag * times)
        noise = np.median((pieces - fitted @ basis).std(axis=1)) * np.linalg.norm(solver[:, mode])
        faint, top = np.flatnonzero(abs(values) <= CLEAR_OF_NOISE * noise), abs(values).argmax()
        clear = slice(max(faint[faint < top], default=-1) + 1, min(faint[faint >= top], default=count))
        found.append(Envelope(times[clear], values[clear], float(pole.imag)))
    return found


def fit_amplitude_law(repeats: Sequence[Envelope]) -> AmplitudeLaw | None:
    """One law for all these decays and growths of a mode. None if they are too short."""
    repeats = [each for each in repeats if len(each.times) >= LEAST_PIECES]
    if not repeats:
        return None
    sizes = np.concatenate([abs(each.values) for each in repeats])
    omega, shares = (
        float(np.mean([each.omega for each in repeats])),
        [abs(each.values) / sizes.max() for each in repeats],
    )
    logs = [-np.log(share) / omega for share in shares]
    phases = [(np.unwrap(np.angle(each.values)) + (each.omega - omega) * each.times) / omega for each in repeats]
    rates, covariance = _integral_fit(repeats, shares, logs, DAMPING_POWERS)
    shifts, shift_covariance = _integral_fit(repeats, shares, phases, FREQUENCY_POWERS)
    per_omega = (1 + rates.sum() ** 2) ** -0.5  # the damping ratio is over the undamped frequency
    omegas = omega * (shifts + (FREQUENCY_POWERS == 0)), omega**2 * shift_covariance
    return AmplitudeLaw((float(sizes.min()), float(sizes.max())), (per_omega * rates, covariance), omegas)


def _integral_fit(
    repeats: list[Envelope], shares: list[Floats], targets: Sequence[Floats], powers: NDArray[Any]
) -> tuple[Floats, Floats]:
    """Each repeat has a start of its own. Sensor noise errs once, and buffeting adds up like a random walk."""
    designs, centred = [], []
    for each, share, target in zip(repeats, shares, targets, strict=True):
        terms, weights = share[:, None] ** powers, share**2 / np.sum(share**2)
        integrals = (np.cumsum(terms, axis=0) - terms / 2) * (each.times[1] - each.times[0])
        designs.append((integrals - weights @ integrals) * share[:, None])
        centred.append((target - weights @ target) * share)
    design, wanted = np.vstack(designs), np.concatenate(centred)
    normal, right = design.T @ design, design.T @ wanted
    rough = np.linalg.solve(normal + 1e-12 * np.diag(np.diag(normal)), right)
    inverse = np.linalg.inv(
        normal + (np.mean((wanted - design @ rough) ** 2) / TERM_STD**2 + 1e-12 * normal[0, 0]) * np.eye(len(powers))
    )
    factors = inverse @ right
    steps = [
        np.diff((own - rows @ factors) / share) * share[1:]
        for rows, own, share in zip(designs, centred, shares, strict=True)
    ]
    spare = max(1, len(wanted) - 2 * len(repeats) - len(powers))
    white = max(0.0, -sum(step[1:] @ step[:-1] for step in steps) / spare)
    walk = max(0.0, sum(step @ step for step in steps) / spare - 2 * white)
    ahead = np.vstack(
        [
            np.cumsum((rows * share[:, None])[::-1], axis=0)[::-1] / share[:, None]
            for rows, share in zip(designs, shares, strict=True)
        ]
    )
    return factors, inverse @ (white * normal + walk * ahead.T @ ahead) @ inverse


def _read_off(fit: tuple[Floats, Floats], terms: Floats) -> Estimate:
    return Estimate(terms @ fit[0], np.sqrt(abs(np.sum(terms @ fit[1] * terms, axis=1))))


def measure_levels(envelope: Envelope) -> list[Level]:
    """In the order of time."""
    law = fit_amplitude_law([envelope])
    return law.levels()[:: 1 if abs(envelope.values[0]) > abs(envelope.values[-1]) else -1] if law else []


def start_at(signals: Floats, rate: float, decay: Decay, channel: int, amplitude: float) -> slice:
    """The decay's window from where that channel's swing has come down to the amplitude."""
    period = round(2 * np.pi * rate / decay.fit.poles.imag.min())
    swing = abs(signals[channel, decay.window] - decay.fit.offsets[channel])
    larger = np.flatnonzero(swing > amplitude)
    start = decay.window.start + (int(larger[-1]) if len(larger) else 0)
    if swing.max() < 0.8 * amplitude or decay.window.stop - start < 2 * period:
        raise IdentificationError(
            "The decay does not pass through that amplitude in time to be fitted. Choose another."
        )
    return slice(start, decay.window.stop)
