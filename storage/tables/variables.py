"""Named arrays, as MATLAB and NumPy save them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...common.errors import InputError, suggest
from .table import LABELS, Column, Table, require_size
from .units import split_heading

RATES, STEPS = ("fs", "rate", "sample_rate", "samplerate"), ("dt", "ts")
ELEMENT = re.compile(r".*?\(\d+\)")  # of a struct array, such as runs(2)


def from_variables(path: Path, format: str, variables: Mapping[str, Any], sheet: str | None) -> Table:
    """A vector is a column, and a matrix gives `name_1`, `name_2` and so on. A struct `units` may name the units.

    Each element of a struct array is a record of its own, and shares what lies outside the array.
    """
    owners = {name: match[0] if (match := ELEMENT.match(name)) else None for name in variables}
    parts = list(dict.fromkeys(part for name, part in owners.items() if part and np.size(variables[name]) > 1))
    known = [*dict.fromkeys(name.partition(".")[0] for name in variables), *parts]
    if sheet and sheet not in known:
        raise InputError(f"{path} has no variable '{sheet}'. {suggest(sheet, known)}")

    def of(part: str | None) -> dict[str, Any]:
        return {name: value for name, value in variables.items() if owners[name] in (None, part)}

    if sheet and sheet not in parts:
        own = {name: value for name, value in variables.items() if name.partition(".")[0] == sheet}
        return _table(path, format, own)
    table = _table(path, format, of(sheet or next(iter(parts), None)))
    if parts and not sheet:
        table.parts = {part: _notes(of(part)) for part in parts}
        table.warn(f"Of its {len(parts)} records, '{parts[0]}' is read. Choose another with --sheet, or `sheet`.")
    return table


def _notes(variables: Mapping[str, Any]) -> dict[str, str]:
    return {
        name.rpartition(".")[2].lower(): value if isinstance(value, str) else f"{np.asarray(value).item():.12g}"
        for name, value in variables.items()
        if (isinstance(value, str) and not name.startswith("units.")) or (_is_numeric(value) and np.size(value) == 1)
    }


def _table(path: Path, format: str, variables: Mapping[str, Any]) -> Table:
    arrays = {name: np.squeeze(value) for name, value in variables.items() if _is_numeric(value)}
    scalars = {name.rpartition(".")[2].lower(): float(value) for name, value in arrays.items() if value.size == 1}
    steps = [*(1 / scalars[name] for name in RATES if scalars.get(name)), *(scalars.get(name) for name in STEPS)]
    step, columns = next(filter(None, steps), None), []
    short = [name.rpartition(".")[2] for name in arrays]
    for path_name, array in ((name, array) for name, array in arrays.items() if array.size > 1 and array.ndim <= 2):
        name = leaf if short.count(leaf := path_name.rpartition(".")[2]) == 1 else path_name
        rows = np.atleast_2d(array if array.shape[0] <= array.shape[-1] else array.T).astype(float)
        require_size(path, len(columns) + len(rows), 0)
        (name, unit), stated = split_heading(name), variables.get(f"units.{name}")
        unit = stated if isinstance(stated, str) else unit
        columns += [Column(name if len(rows) == 1 else f"{name}_{n}", unit, row, step) for n, row in enumerate(rows, 1)]
    labels = {
        name: [cell if isinstance(cell, str) else "" for cell in np.atleast_1d(variables[name])]
        for name in LABELS
        if name in variables and name not in arrays
    }
    return Table(path, format, columns, _notes(variables), [], labels)


def _is_numeric(value: Any) -> bool:
    return np.asarray(value).dtype.kind in "fiu"
