"""Each tap's pressure under a forced motion, and its share of each derivative."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Complexes, Mask
from ..config.rig import AnyChannel
from ..identification.derivatives import LOADS, PAIRS, load_scale
from .records.loads import LoadRecord
from .results import TapShare


class TapResponse(NamedTuple):
    """Per unit motion: each tap's `pressures`, and its `loads` per unit span as (lift, moment and drag, taps)."""

    frequency: float
    channels: list[AnyChannel]
    is_usable: Mask
    pressures: Complexes
    loads: Complexes


def measure_taps(record: LoadRecord, motion: str, frequency: float) -> TapResponse | None:
    """A section that pitches also turns its mean pressures, and that counts to the loads as well."""
    if not record.taps:
        return None
    channels, pressures, is_usable, surface = record.taps
    angles, taper = 2 * np.pi * frequency / record.rate * np.arange(pressures.shape[1]), np.hanning(pressures.shape[1])
    basis = np.array([np.ones(len(angles)), np.cos(angles), -np.sin(angles)])
    solver = np.linalg.solve(basis * taper @ basis.T, basis * taper).T
    moved, fitted = record.signals[motion][record.steady] @ solver, pressures @ solver
    ratios = (fitted[:, 1] + 1j * fitted[:, 2]) / complex(moved[1], moved[2])
    weights, turned = surface.loads_per_pascal(is_usable, float(record.signals["pitch"][record.steady].mean()))
    return TapResponse(
        frequency, channels, is_usable, ratios, weights * ratios + (motion == "pitch") * turned * fitted[:, 0]
    )


def tap_shares(
    windy: Sequence[TapResponse], still: Sequence[TapResponse], motion: str, wind: float, density: float, width: float
) -> Iterator[TapShare]:
    """The means over the repeats, less still air scaled by ω²."""
    frequency, first = float(np.mean([each.frequency for each in windy])), windy[0]
    pressures, loads = (
        np.mean([getattr(each, name) for each in windy], axis=0)
        - np.mean([getattr(each, name) * (frequency / each.frequency) ** 2 for each in still], axis=0)
        for name in ("pressures", "loads")
    )
    coefficients = pressures / (0.5 * density * wind**2) * (1 if motion == "pitch" else width)
    for index in np.flatnonzero(np.any([each.is_usable for each in windy], axis=0)):
        shares, tap = {}, first.channels[index]
        for load, ratio in zip(LOADS.values(), loads[:, index], strict=True):
            value = ratio / load_scale(load, motion, density, width, 2 * np.pi * frequency)
            shares |= dict(zip(PAIRS[load, motion], (value.real, value.imag), strict=True))
        yield TapShare(
            wind=wind,
            reduced_velocity=wind / (frequency * width),
            motion=motion,
            tap=tap.name,
            x=tap.x or 0.0,
            z=tap.z,
            cp_amplitude=abs(coefficients[index]),
            phase=float(np.angle(coefficients[index])),
            shares=shares,
        )
