"""Changes to a rig file, made without losing its comments."""

import math
from datetime import datetime
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import Field

from ..analysis.results import Result
from ..common.files import write_file
from ..common.text import decoded
from ..config.rig import Rig
from ..config.validation import validate
from ..identification.regression import Value

DIGITS = 6


class Change(Result):
    """`keys` lead to the value, and a channel goes by its name. A `new` of None removes the key."""

    keys: tuple[str, ...]
    old: Any
    new: Any
    std: float | None = None


class Calibration(Result):
    subject: str
    changes: list[Change]
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)


def change(keys: tuple[str, ...], old: Any, new: Any) -> Change:
    std = new.std if isinstance(new, Value) and math.isfinite(new.std) else None
    return Change(keys=keys, old=old, new=_rounded(new.value if isinstance(new, Value) else new), std=std)


def update(path: Path, calibration: Calibration) -> None:
    """It is noted under [calibrated], which every later run then holds."""
    document: Any = tomlkit.parse(decoded(path.read_bytes()))
    for each in calibration.changes:
        *parents, last = each.keys
        table = document
        for key in parents:
            table = (
                next(item for item in table if item["name"] == key)
                if isinstance(table, list)
                else table.setdefault(key, {})
            )
        if each.new is None:
            table.pop(last, None)
        else:
            table[last] = _inline(each.new)
    document.setdefault("calibrated", {})[calibration.subject] = (
        datetime.now().astimezone().isoformat(timespec="minutes")
    )
    text = tomlkit.dumps(document)
    validate(Rig, tomlkit.parse(text).unwrap(), f"The calibrated {path}")
    write_file(path, text.encode(), keep_backup=True)


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if value is None or isinstance(value, float | int):
        return value and float(f"{value:.{DIGITS}g}")
    return [_rounded(each) for each in value]
