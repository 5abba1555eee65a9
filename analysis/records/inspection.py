"""What a file holds, and a campaign to start from."""

import json
from pathlib import Path

import numpy as np
from pydantic import Field

from ...common.errors import InputError
from ...config.campaign import Reading
from ...config.quantities import QUANTITIES
from ...storage.runs import is_a_run, open_run
from ...storage.tables import Column, Table, key, read_table
from ..results import Result
from ..sheets import run_notes, run_sheet

CAMPAIGN = """\
axes = "heave-down"   # or "heave-up": which way heave and lift count as positive

[model]               # fill these in
width = 0.0           # m
span = 0.0            # m
mass = 0.0            # kg, everything that oscillates
inertia = 0.0         # kg m²

[air]
density = 1.2         # kg/m³
{settings}
[[record]]
file = {file}   # or many, such as "U{{wind}}_*{suffix}"
test = "{test}"{motion}
wind = 0              # m/s; 0 is the still-air reference
"""
MAPPING = """
[columns]             # a guess: check it. Add unit = "mm" or "deg", or a scale into m and rad
{guesses}

# Or, for heave and pitch from position sensors, one of these for each:
# [[sensor]]
# column = {first}
# x = -0.06           # m downwind of the pitch axis
# scale = 0.001       # m per unit of the file
"""


class ChannelSummary(Result):
    name: str
    unit: str
    samples: int
    rate: float | None
    first: float
    min: float
    max: float
    mean: float


class Inspection(Result):
    """`rate` and `samples` are those of the first channel."""

    format: str
    rate: float | None
    samples: int
    channels: list[ChannelSummary]
    notes: dict[str, str]
    campaign: str | None = None
    warnings: list[str] = Field(default_factory=list)


def inspect(path: Path, reading: Reading) -> Inspection:
    if is_a_run(path):
        with open_run(path) as run:
            channels = (
                [_summary(Column(*field), run.rate) for field in run_sheet(run).fields[1:]] if len(run.time) else []
            )
            return Inspection(
                format="windrig run",
                rate=run.rate,
                samples=len(run.time),
                channels=channels,
                notes=run_notes(run, path),
            )
    table = read_table(path, reading)
    is_record = "reduced_velocity" not in table
    columns = (table.channels if is_record else None) or table.columns
    rates = {}
    for column in columns:
        if (kind := (column.step, len(column.values))) not in rates:
            rates[kind] = reading.rate or (_rate(table, column) if is_record else None)
    channels = [_summary(column, rates[column.step, len(column.values)]) for column in columns]
    return Inspection(
        format=table.format,
        rate=channels[0].rate,
        samples=channels[0].samples,
        channels=channels,
        notes=table.notes,
        campaign=_campaign(table, columns, reading, channels[0].rate) if is_record else None,
        warnings=list(dict.fromkeys(table.warnings)),
    )


def _rate(table: Table, column: Column) -> float | None:
    try:
        return table.rate(column)
    except InputError as error:
        table.warnings.append(str(error))
        return None


def _summary(column: Column, rate: float | None) -> ChannelSummary:
    values = column.values[np.isfinite(column.values)]
    figures = {"first": values[0], "min": values.min(), "max": values.max(), "mean": values.mean()}
    return ChannelSummary(name=column.name, unit=column.unit, samples=len(values), rate=rate, **figures)


def _campaign(table: Table, columns: list[Column], reading: Reading, rate: float | None) -> str:
    given = [f"{name} = {_quoted(value)}" for name, value in reading.model_dump(exclude_none=True).items()]
    given += [] if rate else ["rate = 0.0            # samples/s: fill this in"]
    settings = "\n".join(["\n[reading]", *given, ""]) if given else ""
    if not any(key(column.name) in QUANTITIES for column in columns):
        pairs = zip(("heave", "pitch"), columns, strict=False)
        guesses = "\n".join(f"{name} = {{ column = {_quoted(column.name)} }}" for name, column in pairs)
        settings += MAPPING.format(guesses=guesses, first=_quoted(columns[0].name))
    is_forced = any(load in table for load in ("lift", "moment", "drag"))
    return CAMPAIGN.format(
        settings=settings,
        file=_quoted(table.path.name),
        suffix="".join(filter(str.isprintable, table.path.suffix)),
        test="forced" if is_forced else "decay",
        motion='\nmotion = "heave"      # or "pitch", or "sway"' if is_forced else "",
    )


def _quoted(value: object) -> str:
    """JSON's strings and numbers are TOML's too."""
    return json.dumps(value, ensure_ascii=False)
