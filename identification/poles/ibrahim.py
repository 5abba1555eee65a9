"""The Ibrahim time-domain method (Ibrahim and Mikulcik 1976), and its modification by Sarkar, Jones and Scanlan (1994).

Φ stacks the channels, their copies N2 samples later, and a row of ones for the offsets. Φ̂ is the same stack N1 samples
later. For a free decay Φ̂ = A Φ, and each eigenvalue of A is exp(s N1), for a pole s.

    ITD:   A = (Φ̂ Φᵀ)(Φ Φᵀ)⁻¹
    MITD:  A = (Φ̂ Φ̄ᵀ)(Φ Φ̄ᵀ)⁻¹

Φ̄ is the stack of the last iteration's fitted response, which holds no noise. That response is a fixed mix of the
functions exp(s n), and the mix cancels, so it is never synthesised.
"""

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Complexes, Floats
from ...common.kernels import kernel
from ..kernels.sums import power_sums, project, with_a_constant

MAX_MITD_ITERATIONS = 100  # it takes a handful where it converges at all
MITD_TOLERANCE = 1e-5  # of the last change. What is then left is far smaller still

Rows = NDArray[np.int64]  # for each row of the stack, its channel and its lag


def itd(signals: Floats, start: Complexes) -> Complexes:
    """Noise biases the damping of the two directions of time in opposite senses."""
    signals, rows, shift, length = _stacking(signals, start)
    early, late = (
        np.array([*(signals[c, lag + s : lag + s + length] for c, lag in rows), np.ones(length)]) for s in (0, shift)
    )
    forward = _poles(late @ early.T, early @ early.T, shift)
    backward = _poles(early @ late.T, late @ late.T, shift)
    return (forward - np.conj(backward)) / 2


def mitd(signals: Floats, start: Complexes, tolerance: float = MITD_TOLERANCE) -> Complexes:
    """The start is the first instrument."""
    (signals, rows, shift, length), poles = _stacking(signals, start), start
    for _ in range(MAX_MITD_ITERATIONS):
        early, late = _instrumented(signals, rows, shift, length, with_a_constant(poles))
        previous, poles = poles, _poles(late, early, shift)
        if abs(poles - previous).sum() < tolerance * abs(poles[-1]):
            break
    return poles


def _stacking(signals: Floats, start: Complexes) -> tuple[Floats, Rows, int, int]:
    """The start's highest frequency sets Sarkar's shifts."""
    shift = max(1, int(np.pi / 2 / max(start.imag.tolist())))
    if len(signals) > len(start):
        signals = np.linalg.eigh(signals @ signals.T)[1][:, -len(start) :].T @ signals
    rows = [(row % len(signals), row // len(signals) * (shift + 1)) for row in range(2 * len(start))]
    length = signals.shape[1] - rows[-1][1] - shift
    if length <= 2 * len(rows):
        raise np.linalg.LinAlgError("the record is shorter than its time shifts")
    return signals, np.array(rows, np.int64), shift, length


@kernel
def _instrumented(signals: Floats, rows: Rows, shift: int, length: int, poles: Complexes) -> tuple[Floats, Floats]:
    """The early and the late stack's products with Re and Im of each exp(s n). The last row is the constant's.

    Each is its channel's whole sum less a few samples at the ends, so the stacks are never built.
    """
    products, totals = np.empty((2, len(rows) + 1, 2 * len(poles))), np.empty(len(signals), np.complex128)
    for i, pole in enumerate(poles):
        for channel in range(len(signals)):
            totals[channel] = project(signals[channel], pole)[0] if pole else signals[channel].sum()
        for side, row in np.ndindex(2, len(rows) + 1):
            if row < len(rows):
                signal, first = signals[rows[row, 0]], rows[row, 1] + side * shift
                total = (totals[rows[row, 0]] - _short_sum(signal[:first], pole)) * np.exp(-pole * first)
                total -= _short_sum(signal[first + length :], pole) * np.exp(pole * length)
            else:
                total = power_sums(pole, length)[0]
            products[side, row, 2 * i], products[side, row, 2 * i + 1] = total.real, total.imag
    return products[0, :, :-1].copy(), products[1, :, :-1].copy()


@kernel
def _short_sum(signal: Floats, pole: complex) -> complex:
    total, ratio = 0j, np.exp(pole)
    for n in range(len(signal) - 1, -1, -1):
        total = total * ratio + signal[n]
    return total


def _poles(after: Floats, before: Floats, shift: int) -> Complexes:
    """The poles of after · before⁻¹, by rising frequency, without the offset's."""
    roots = np.linalg.eigvals(np.linalg.solve(before, after)).astype(np.complex128)
    poles = np.log(roots[roots.imag > 0]) / shift
    if 2 * len(poles) + 1 != len(roots):
        raise np.linalg.LinAlgError("not every mode oscillates")
    return poles[np.argsort(poles.imag)].astype(np.complex128)
