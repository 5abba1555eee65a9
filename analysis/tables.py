"""An analysis as flat tables, for notebooks and for export. A heading carries its unit, as in `wind [m/s]`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .results import Analysis

Row = dict[str, float | str]


def as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """What a row lacks is NaN."""
    return {key: [row.get(key, math.nan) for row in rows] for key in dict.fromkeys(chain(*rows))}


def _derivatives(analysis: Analysis) -> Iterator[Row]:
    """A step has a row for each of its reduced velocities, as `windrig flutter` reads them."""
    rows: dict[tuple[int, float], Row] = {}
    for each in analysis.derivatives:
        place: Row = {"reduced_velocity": each.reduced_velocity, "wind [m/s]": each.wind}
        row = rows.setdefault((each.step, each.reduced_velocity), place)
        row |= {each.name: each.value, f"{each.name}_std": each.std}
    return iter(rows.values())


def _static(analysis: Analysis) -> Iterator[Row]:
    for point in analysis.static:
        row: Row = {"wind [m/s]": point.wind, "angle [rad]": point.angle}
        for suffix, unit, estimates in (("", "", point.coefficients), ("_slope", " [1/rad]", point.slopes)):
            for name, each in estimates.items():
                row |= {f"{name}{suffix}{unit}": each.value, f"{name}{suffix}_std{unit}": each.std}
        yield row | {"strouhal": point.strouhal or math.nan}


def _modes(analysis: Analysis) -> Iterator[Row]:
    for run in analysis.runs:
        for r2, mode in ((decay.r2, mode) for decay in run.decays for mode in decay.modes):
            row: Row = {"run": run.file, "mode": mode.motion or "", "wind [m/s]": run.wind or 0.0}
            row |= {"frequency [Hz]": mode.frequency, "frequency_std [Hz]": mode.frequency_std}
            row |= {"damping": mode.damping, "damping_std": mode.damping_std}
            yield row | {"r2": r2, "left_out": run.problem or "no"}


def _pressures(analysis: Analysis) -> Iterator[Row]:
    for point, tap in ((each, tap) for each in analysis.static for tap in each.pressures):
        row: Row = {"wind [m/s]": point.wind, "angle [rad]": point.angle, "tap": tap.name}
        yield row | {"x [m]": tap.x, "z [m]": tap.z, "cp_mean": tap.mean, "cp_rms": tap.rms}


TABLES = {"derivatives": _derivatives, "static": _static, "modes": _modes, "pressures": _pressures}
