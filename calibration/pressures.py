"""Two pressures from one recording, as their sensors saw them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, suggest
from ..identification.resampling import resample
from ..identification.signals import checked_signals
from ..storage.readings import Readings
from ..storage.runs import is_a_run, open_run
from ..storage.tables import find_clock, read_table


def pressure_pair(path: Path, reference: str, behind: str) -> tuple[Floats, Floats, float]:
    """And their rate. A run is read without the tubes that it assumes."""
    if not is_a_run(path):
        table = read_table(path)
        columns = [table[reference], table[behind]]
        if columns[0].unit != columns[1].unit:
            columns = [replace(column, values=table.scaled(column, "pressure")) for column in columns]
        rate, times, _ = find_clock(table, table[reference])
        if times is not None:
            raise InputError(f"{path}: the time steps are uneven, which would pass for the tube. Record at one rate.")
        first, second = checked_signals(table.samples(columns), rate)
        return first, second, rate
    with open_run(path) as run:
        for name in (name for name in (reference, behind) if name not in run.rig.channels):
            raise InputError(f"{path} has no channel '{name}'. {suggest(name, run.rig.channels)}")
        sensed = Readings(run.rig, run.header.tare, run.stored)
        first, second = sensed[reference], sensed[behind]
    clocks = {c.name: (stream.start - c.delay, stream.rate) for stream in run.header.streams for c in stream.channels}
    (reference_start, reference_rate), (start, rate) = clocks[reference], clocks[behind]
    # The tap keeps its own instants: interpolating a slow scanner would damp it, and that would pass for the tube.
    positions = (start - reference_start + np.arange(len(second)) / rate) * reference_rate
    is_shared = (positions >= 0) & (positions <= len(first) - 1)
    return resample(first, positions[is_shared]), second[is_shared], rate
