"""The flow, from velocity records at one or several places."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from ..common.arrays import Floats
from ..common.errors import InputError
from ..config.campaign import Reading
from ..identification.tunnel import flow
from ..storage.runs import is_a_run, open_run
from ..storage.tables import read_signals, read_table
from .results import Result

LEAST_SAMPLES = 256  # for a spectrum with a few bands
DRIFTING = 1.5  # by how much a trend may lengthen the scale before that is said
LEAST_EDDIES = 100  # integral scales that pass in a record


class Probe(Result):
    """The spectra are f S(f) / σ². A table of mean speeds has none."""

    name: str
    mean: float
    place: float | None = None
    intensity: float | None = None
    length_scale: float | None = None
    frequencies: list[float] = Field(default_factory=list)
    spectrum: list[float] = Field(default_factory=list)
    von_karman: list[float] = Field(default_factory=list)


class Flow(Result):
    probes: list[Probe]
    profile: dict[str, float] | None = None
    nonuniformity: float | None = None
    warnings: list[str]


def describe_flow(
    paths: Sequence[Path], reading: Reading, columns: Sequence[str], z: Sequence[float], y: Sequence[float]
) -> Flow:
    """Each chosen column of each file is a probe, at the next of the heights `z` or the spanwise places `y`."""
    probes, warnings, across = [], [], "z" if z else "y"
    for path in paths:
        table = None if is_a_run(path) else read_table(path, reading)
        if table and "speed" in table and ("z" in table or "y" in table):
            across = "z" if "z" in table else "y"
            pairs = zip(table.in_si(across), table.in_si("speed"), strict=True)
            probes += [Probe(name=f"{across} = {place:g}", place=place, mean=mean) for place, mean in pairs]
        elif table:
            for column in [table[name] for name in columns] or table.channels:
                [values], rate = read_signals(table, [column], reading)
                speed = table.scaled(replace(column, values=values), "speed")
                probes.append(_probe(f"{path.name}: {column.name}", speed, rate, warnings))
            warnings += table.warnings
        else:
            probes += [_probe(path.name, *recorded, warnings) for recorded in _run_speeds(path)]
    if places := [*z, *y]:
        if len(places) != len(probes) or (z and y):
            raise InputError(f"There are {len(probes)} probes. Give a --z for each, or a --y for each.")
        probes = [probe.model_copy(update={"place": place}) for probe, place in zip(probes, places, strict=True)]
    return _with_profile(probes, across, warnings)


def _run_speeds(path: Path) -> Iterator[tuple[Floats, float]]:
    with open_run(path) as run:
        if not run.rig.measures_wind:
            raise InputError(f"{path} has no channel of dynamic pressure. Give a velocity record.")
        for pressure in run.all_of("dynamic_pressure"):
            yield np.sqrt(2 * np.maximum(pressure, 0) / run.density), run.rate


def _probe(name: str, speed: Floats, rate: float, warnings: list[str]) -> Probe:
    if len(speed) < LEAST_SAMPLES or not speed.mean() > speed.std() > 0:
        raise InputError(f"{name} is no record of {LEAST_SAMPLES} or more along-wind speeds. Choose one with --column.")
    found = flow.turbulence(speed, rate)
    samples_per_eddy = found.length_scale / found.mean * rate
    if len(speed) < LEAST_EDDIES * samples_per_eddy:
        warnings.append(f"{name} lasts only {len(speed) / samples_per_eddy:.0f} integral scales. Record for longer.")
    if (steady := flow.turbulence(flow.without_drift(speed), rate).length_scale) < found.length_scale / DRIFTING:
        warnings.append(f"{name} drifts. Without that, its length scale is {steady:.3g} m. Let the wind settle first.")
    if samples_per_eddy < 2:
        warnings.append(f"{name} is sampled too slowly to resolve its length scale. Raise the rate.")
    return Probe(name=name, **{key: np.asarray(value).tolist() for key, value in found._asdict().items()})


def _with_profile(probes: list[Probe], across: str, warnings: list[str]) -> Flow:
    placed = np.array([(probe.place, probe.mean) for probe in probes if probe.place is not None]).T
    if placed.size < 4:
        return Flow(probes=probes, warnings=warnings)
    if across == "y":
        return Flow(probes=probes, nonuniformity=flow.nonuniformity(placed[1]), warnings=warnings)
    if placed.min() <= 0:
        raise InputError("A profile needs heights and speeds above 0. Leave out the point at the floor.")
    return Flow(probes=probes, profile=flow.profile(*placed)._asdict(), warnings=warnings)
