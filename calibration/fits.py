"""Calibrations, each a small least-squares problem."""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Complexes, Floats
from ..common.errors import IdentificationError
from ..identification.regression import Value, line, proportion
from ..identification.spectra import cross_spectrum

WEAKEST_LOADING = 0.01  # of the strongest combination of readings
LEAST_COHERENCE = 0.8  # below it, noise may bias the gain by over a fifth
TUBE_POINTS = 60  # enough for a smooth response, and few for a rig file


class BalanceFit(NamedTuple):
    """`residuals` are (load cases, loads). `rank` is how many combinations of the channels the cases determine."""

    matrix: Floats
    residuals: Floats
    rank: int


def own_mass(added: Floats, frequencies: Floats) -> Value:
    """added = k/ω² - mass, on unchanged springs. For two points that is Kim's formula. It serves for inertia too.

    A frequency is NaN where its decay did not show the mode.
    """
    is_seen = np.isfinite(frequencies)
    if len(set(added[is_seen])) < 2:
        raise IdentificationError("A mode shows with fewer than two masses. Use a release that sets both swinging.")
    slope, intercept = line(frequencies[is_seen] ** -2.0, added[is_seen])
    if slope.value <= 0 or intercept.value >= 0:
        raise IdentificationError(
            "The frequency does not fall as mass is added. Check the masses, and that they are fixed."
        )
    return Value(-intercept.value, intercept.std)


def balance_matrix(readings: Floats, loads: Floats, old: Floats) -> BalanceFit:
    """Readings are (load cases, channels), and may have any zero. What the cases leave open stays as in `old`."""
    readings, loads = readings - readings.mean(axis=0), loads - loads.mean(axis=0)
    change, _, rank, _ = np.linalg.lstsq(readings, loads - readings @ old.T, rcond=WEAKEST_LOADING)
    matrix = old + change.T
    return BalanceFit(matrix, loads - readings @ matrix.T, int(rank))


def load_delay(frequencies: Floats, phases: Floats) -> Value:
    """How late the loads are. In still air, inertia makes each one in phase with its own motion."""
    if np.any(abs(phases) > np.pi / 2):
        raise IdentificationError(
            "A load opposes its motion in still air, so a sign is wrong. Check the directions first."
        )
    return proportion(2 * np.pi * frequencies, -phases)


def tube_response(reference: Floats, behind_tube: Floats, rate: float) -> tuple[Floats, Complexes]:
    """Frequencies and sensor over tap, by Welch's method, wherever the two signals are coherent."""
    length = min(len(reference) // 8, round(rate))
    frequencies, cross = cross_spectrum(reference, behind_tube, rate, length)
    first, second = (cross_spectrum(signal, signal, rate, length)[1].real for signal in (reference, behind_tube))
    is_excited = (first > 1e-4 * first.max()) & (frequencies > frequencies[1])
    usable = np.flatnonzero(is_excited & (abs(cross) ** 2 > LEAST_COHERENCE * first * second))
    if len(usable) < 2:
        raise IdentificationError("The two pressures are not coherent. Excite both with a sweep or with noise.")
    usable = usable[:: -(-len(usable) // TUBE_POINTS)]
    return frequencies[usable], cross[usable] / first[usable]


def misplaced(places: Floats, pushed_down: Floats, nose_up: Floats) -> list[int]:
    """The sensors that follow the wrong edge of the model. Nose up lowers what is downwind."""
    downwards = nose_up * np.sign(pushed_down)
    middle = (downwards.max() + downwards.min()) / 2
    return np.flatnonzero((downwards - middle) * (places - (places.max() + places.min()) / 2) < 0).tolist()
