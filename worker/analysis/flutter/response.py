"""The motion in time after a release, from the state-space model."""

from pathlib import Path

import numpy as np

from ....config.errors import InputError
from ....config.host.files import replacing
from ....identification.flutter.air import Air
from ....identification.flutter.solvers import free_response
from ....identification.flutter.structure import Structure

PERIODS, SAMPLES_PER_PERIOD, MOST_SAMPLES = 30, 20, 100_000
START = 0.01  # each mode's largest dimensionless motion at the release


def save_response(structure: Structure, air: Air, wind: float, path: Path) -> None:
    """At the station that moves most."""
    if not 0 <= wind < 1e4:
        raise InputError(f"The response's wind is {wind:g} m/s. Give one from 0 up.")
    periods = 2 * np.pi / structure.circular
    times = np.arange(0, PERIODS * periods.max(), periods.min() / SAMPLES_PER_PERIOD)[:MOST_SAMPLES]
    start = START / np.maximum(abs(structure.shapes).max(axis=(1, 2)), 1e-300)
    station = np.linalg.norm(structure.shapes * start[:, None, None], axis=(0, 1)).argmax()
    motions = structure.shapes[..., station].T @ free_response(structure, air, wind, start, times)
    rows = np.vstack([times, motions * [[structure.width], [1], [structure.width]]]).T
    with replacing(path) as scratch:
        np.savetxt(scratch, rows, "%.8g", ",", header="time [s],heave [m],pitch [rad],sway [m]", comments="")
