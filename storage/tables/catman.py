"""HBM catman's binary files and text exports."""

import re
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError
from ...common.text import decoded
from ...config.campaign import Reading
from . import cells
from .layout import SEPARATORS, Layout
from .table import Column, Table, require_size
from .text import from_lines, lines_of
from .units import is_unit

SAMPLE_TYPES = ("<f8", "<f4", "<u2")
SAMPLE_TYPE_AT = 140  # in a channel's extended header
LONGEST_HEADER = 200


class _CatmanChannel(NamedTuple):
    name: str
    unit: str
    length: int
    step: float
    sample_type: str


class _Bytes:
    def __init__(self, data: bytes) -> None:
        self.data, self.position = data, 0

    def take(self, layout: str) -> Any:
        [value] = struct.unpack_from(f"<{layout}", self.data, self.position)
        self.position += struct.calcsize(f"<{layout}")
        return value

    def counted(self, layout: str = "H") -> bytes:
        return self.take(f"{self.take(layout)}s")


def read_binary(path: Path, reading: Reading) -> Table:
    file = _Bytes(path.read_bytes())
    if not 5010 <= file.take("H") < 5100:
        raise InputError(f"{path} is no binary file of catman 5 or later. Export it as text.")
    start = file.take("I")
    for _ in range(33):  # a comment, and strings that are reserved
        file.counted()
    count = file.take("H")
    file.position += 4 * (count + 2)
    channels = [_channel(file) for _ in range(count)]
    require_size(path, count, sum(channel.length for channel in channels))
    file.position, columns = start, []
    for channel in (channel for channel in channels if channel.length):
        low, high = (file.take("d"), file.take("d")) if channel.sample_type == "<u2" else (0, 32_767)
        samples = np.frombuffer(file.data, channel.sample_type, channel.length, file.position)
        file.position += samples.nbytes
        values = low + samples.astype(float) * ((high - low) / 32_767)
        columns.append(Column(channel.name, channel.unit, values, channel.step if channel.step > 0 else None))
    return Table(path, "catman binary", columns)


def _channel(file: _Bytes) -> _CatmanChannel:
    _, length, name, unit, _ = file.take("H"), file.take("I"), file.counted(), file.counted(), file.counted()
    file.position += 12
    extended = file.counted("I")
    file.position += 2
    file.take(f"{8 * file.take('B') + 2}s")  # the points of a scaling table
    file.counted()
    file.counted("I")
    sample_type = SAMPLE_TYPES[extended[SAMPLE_TYPE_AT] if len(extended) > SAMPLE_TYPE_AT else 0]
    milliseconds = struct.unpack_from("<d", extended, 8)[0]
    return _CatmanChannel(
        " ".join(decoded(name).split()), decoded(unit).strip(), length, milliseconds / 1000, sample_type
    )


def read_text(path: Path, reading: Reading) -> Table:
    """The names are the header's first full row. The numbers begin after its last row of text."""
    lines = lines_of(path)
    head = lines[:LONGEST_HEADER]
    end = max((n for n, line in enumerate(lines[:-1]) if line.strip()), default=0)
    separator = next((mark for mark in SEPARATORS if mark and mark in lines[end]), "\t")
    rows = [cells.split(line, separator) for line in head]
    width = len(cells.split(lines[end], separator))
    first = 1 + max(
        n
        for n, row in enumerate(rows[: end + 1])
        if not (len(row) == width and all(cells.is_number(c) or not c for c in row))
    )
    full = [n for n, row in enumerate(rows[:first]) if len(row) == width and not all(map(cells.is_number, row))]
    names = rows[full[0]] if full else [""] * width
    units = (
        next((row for row in rows[full[0] + 1 : full[0] + 4] if row and any(map(is_unit, filter(None, row)))), [])
        if full
        else []
    )
    headings = [
        (" ".join(name.split()), unit.strip("[]")) for name, unit in zip(names, [*units, *[""] * width], strict=False)
    ]
    table = from_lines(path, "catman text", lines, reading.decimal, Layout(separator, first, headings, [*range(width)]))
    stated = re.search(
        r"\bdt\s*[=:]\s*(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)\s*(m?s)?", "\n".join(head[:first]), re.IGNORECASE
    )
    step = stated and float(stated[1].replace(",", ".")) * (1 if (stated[2] or "").lower() == "s" else 1e-3)
    return replace(table, listed=[replace(column, step=step or None) for column in table.listed])
