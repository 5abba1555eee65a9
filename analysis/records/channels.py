"""The channels of any one run or record, without a rig and without a campaign."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError, suggest
from ...config.campaign import Reading
from ...config.quantities import QUANTITIES
from ...identification.derivatives import MOTIONS
from ...storage.runs import is_a_run, open_run
from ...storage.tables import Column, read_signals, read_table


class Channels(NamedTuple):
    """In the file's own units."""

    names: list[str]
    units: list[str]
    signals: Floats
    rate: float
    warnings: list[str]


def read_channels(path: Path, reading: Reading, chosen: Sequence[str], usual: Sequence[str] = MOTIONS) -> Channels:
    """The columns that are chosen, or named as the `usual` ones, or else all the longest but the time."""
    if is_a_run(path):
        with open_run(path) as run:
            for name in (name for name in chosen if name not in run):
                raise InputError(f"{path} has no channel '{name}'. {suggest(name, run)}")
            own, names = run.condensed(), [name for name in chosen or usual if name in run]
            units = [QUANTITIES[name].si if name in QUANTITIES else "" for name in names]
            return Channels(names, units, np.array([own[name] for name in names]), own.rate, [])
    table = read_table(path, reading)
    if not table.channels:
        raise InputError(f"{path} holds nothing but the time. Add a column per channel.")
    motions, longest = [table[name] for name in usual if name in table], max(map(_count, table.channels))
    columns = [table[int(name) if name.isdecimal() and name not in table else name] for name in chosen]
    if not columns and len(columns := motions) < 2:
        others = [c for c in table.channels if not (reading.time and c is table[reading.time])]
        length = next(len(c.values) for c in table.channels if _count(c) == longest)
        columns = [c for c in others if len(c.values) == length and 2 * _count(c) > longest]
        if slow := [c.name for c in others if not any(c is each for each in columns)]:
            table.warn(
                f"The columns with fewer samples are left out: {', '.join(slow[:20])}. Choose them with --column."
            )
    names, units = [column.name for column in columns], [column.unit for column in columns]
    return Channels(names, units, *read_signals(table, columns, reading), table.warnings)


def _count(column: Column) -> int:
    return int(np.isfinite(column.values).sum())
