"""The motion in time after a release, from the state-space model."""

from pathlib import Path

import numpy as np

from ...common.errors import InputError
from ...common.files import replacing
from ...identification.aerodynamics import AerodynamicModel
from ...identification.flutter import ModalStructure, free_response

RESPONSE_PERIODS, ROWS_PER_PERIOD, MOST_RESPONSE_ROWS = 30, 20, 100_000  # of the slowest mode, and of the fastest
FASTEST_WIND = 1e4  # m/s; more is a slip
START = 0.01  # each mode's largest dimensionless motion at the release


def save_response(structure: ModalStructure, air: AerodynamicModel, wind: float, path: Path) -> None:
    """At the station that moves most."""
    if not 0 <= wind < FASTEST_WIND:
        raise InputError(f"The response's wind is {wind:g} m/s. Give one from 0 up.")
    periods = 2 * np.pi / structure.omega
    times = np.arange(0, RESPONSE_PERIODS * periods.max(), periods.min() / ROWS_PER_PERIOD)[:MOST_RESPONSE_ROWS]
    start = START / np.maximum(abs(structure.shapes).max(axis=(1, 2)), 1e-300)
    station = np.linalg.norm(structure.shapes * start[:, None, None], axis=(0, 1)).argmax()
    motions = structure.shapes[..., station].T @ free_response(structure, air, wind, start, times)
    rows = np.vstack([times, motions * [[structure.width], [1], [structure.width]]]).T
    with replacing(path) as scratch:
        np.savetxt(scratch, rows, "%.8g", ",", header="time [s],heave [m],pitch [rad],sway [m]", comments="")
