"""LabVIEW's text files, LVM, and its binary ones, TDMS."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...common.errors import InputError
from ...config.campaign import Reading
from . import cells
from .layout import Layout
from .table import Column, Table, require_size
from .text import from_lines, lines_of
from .units import split_heading

END_OF_HEADER = "***End_of_Header***"


def read_lvm(path: Path, reading: Reading) -> Table:
    """Segments that repeat their header are joined."""
    lines = lines_of(path)
    separator = "," if any(line.startswith("Separator,Comma") for line in lines[:20]) else "\t"
    starts = [index for index, line in enumerate(lines) if line.startswith("X_Value")]
    if not starts:
        raise InputError(f"{path} has no row that begins with X_Value. Save it from LabVIEW with its header.")
    header = {row[0]: row[1:] for line in lines[: starts[0]] if (row := cells.split(line, separator))}
    decimal = reading.decimal or ("," if header.get("Decimal_Separator") == [","] else ".")
    names = cells.split(lines[starts[0]], separator)
    body = [line if line[:1] in f"0123456789+-.{separator}" else "" for line in lines] if len(starts) > 1 else lines
    numeric = [n for n, name in enumerate(names) if name != "Comment"]
    table = from_lines(
        path, "LabVIEW LVM", body, decimal, Layout(separator, starts[0] + 1, [(n, "") for n in names], numeric)
    )
    units, steps = (["", *header.get(key, []), *[""] * len(names)] for key in ("Y_Unit_Label", "Delta_X"))
    columns = []
    for column, unit, step in zip(table.listed, units, steps, strict=False):
        name, own_unit = split_heading(column.name)
        is_x = name == "X_Value"
        seconds = cells.value(step, decimal) if step else None
        columns.append(
            replace(column, name="time" if is_x else name, unit="s" if is_x else unit or own_unit, step=seconds)
        )
    return replace(table, listed=columns)


def read_tdms(path: Path, reading: Reading) -> Table:
    """Where there are several groups, names that they share begin with the group's. `sheet` picks one."""
    from nptdms import TdmsFile

    with TdmsFile.open(path) as file:
        groups = [group for group in file.groups() if reading.sheet in (None, group.name)]
        channels = [c for group in groups for c in group.channels() if len(c) and c.dtype.kind in "fiuM"]
        require_size(path, len(channels), sum(map(len, channels)))
        names, columns = [channel.name for channel in channels], []
        for channel in channels:
            (name, unit), values = split_heading(channel.name), np.asarray(channel[:])
            name = f"{channel.group_name}/{name}" if names.count(channel.name) > 1 else name
            if values.dtype.kind == "M":
                name, unit, values = "time", "s", (values - values[0]) / np.timedelta64(1, "s")
            unit, step = str(channel.properties.get("unit_string") or unit), channel.properties.get("wf_increment")
            columns.append(Column(name, unit, values.astype(float), float(step) if step else None))
    return Table(path, "NI TDMS", columns)
