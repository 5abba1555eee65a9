"""What every format is read into: named columns, and when their samples were taken."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError, suggest
from ...common.units import UNITS
from .units import DIMENSIONS, factor

MAX_COLUMNS, MAX_VALUES = 2000, 200_000_000
TIME_NAME = re.compile(r"t|(time|zeit|temps|tiempo|timestamp|x_value)(\b.*|_\d+)", re.IGNORECASE)
LABELS = "configuration", "flow"  # the columns that hold text
RATE_SETTING = "--rate, or `rate` under [reading]"


@dataclass(frozen=True)
class Column:
    """A missing value is NaN. `step` is the seconds between samples, where the file states them."""

    name: str
    unit: str
    values: Floats
    step: float | None = None

    @property
    def is_time(self) -> bool:
        return bool(TIME_NAME.fullmatch(self.name))


@dataclass
class Table:
    """`notes` are the file's own 'key: value' lines or scalars. `labels` are its columns of text, by their `key`."""

    path: Path
    format: str
    listed: list[Column]
    notes: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    labels: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.listed = [replace(column, name=column.name or f"column {n}") for n, column in enumerate(self.listed, 1)]
        self.columns = [column for column in self.listed if np.isfinite(column.values).any()]
        if not self.columns:
            raise InputError(f"{self.path} holds no rows of numbers. Give a table with one row per sample.")

    def __contains__(self, name: str) -> bool:
        return any(key(column.name) == key(name) for column in self.columns)

    def __getitem__(self, name: str | int) -> Column:
        """By its name in any letter case, or by its number from 1."""
        found = [
            c
            for n, c in enumerate(self.listed, 1)
            if (n == name if isinstance(name, int) else key(name) in (key(c.name), key(f"{c.name} [{c.unit}]")))
        ]
        if len(found) > 1:
            raise InputError(f"{self.path} has {len(found)} columns '{name}'. Rename one, or give the column's number.")
        if not (found and np.isfinite(found[0].values).any()):
            raise InputError(
                f"{self.path} has no column '{name}'. {suggest(str(name), [c.name for c in self.columns])}"
            )
        return found[0]

    def in_si(self, name: str, quantity: str | None = None) -> Floats:
        """A column without gaps."""
        values = self.scaled(self[name], quantity or name)
        if np.isnan(values).any():
            raise InputError(f"{self.path}: '{name}' has no value in row {np.isnan(values).argmax() + 1}. Fill it in.")
        return values

    def scaled(self, column: Column, quantity: str) -> Floats:
        if (to_si := factor(quantity, column.unit)) is None:
            raise InputError(
                f"{self.path}: '{column.unit}' is no unit for {quantity}. "
                f"{suggest(column.unit, list(UNITS[DIMENSIONS[quantity]])[:10])}"
            )
        return column.values * to_si

    @property
    def channels(self) -> list[Column]:
        """All but those that count time or samples."""
        return [c for c in self.columns if not (c.is_time or (c is self.columns[0] and _is_a_ramp(c.values)))]

    def samples(self, columns: Sequence[Column]) -> Floats:
        """As (columns, samples), over the stretch in which all have values."""
        if len({column.step or len(column.values) for column in columns}) > 1:
            raise InputError(f"{self.path}: {_names(columns)} differ in their rates. Choose columns of one rate.")
        length = min(len(column.values) for column in columns)
        values = np.array([column.values[:length] for column in columns])
        whole = np.flatnonzero(np.isfinite(values).all(axis=0))
        for row in whole[:-1][np.diff(whole) > 1][:1] if len(whole) else [0]:
            raise InputError(
                f"{self.path} has a gap after row {row + 1} of its numbers. Cut the record there, or fill it."
            )
        return values[:, whole[0] : whole[-1] + 1]

    def rate(self, channel: Column, time: Column | None = None) -> float:
        """Samples per second. A time column may be rounded, but must be even."""
        time = time or self._time_of(channel)
        if time is None and not channel.step:
            raise InputError(f"{self.path} has no column 'time'. Name it, or give {RATE_SETTING}.")
        measured = self._even_step(self.scaled(replace(time, values=self.samples([time])[0]), "time")) if time else 0.0
        is_stated = channel.step and (not measured or abs(measured / channel.step - 1) < 0.02)
        return float(f"{1 / (channel.step if is_stated and channel.step else measured):.10g}")

    def _time_of(self, channel: Column) -> Column | None:
        """The nearest one before it. An unnamed first column counts if it rises evenly, and not by whole numbers."""
        place = next((n for n, column in enumerate(self.columns) if column.values is channel.values), 0)
        alike = [c for c in (*self.columns[place::-1], *self.columns[place:]) if len(c.values) == len(channel.values)]
        if time := next((column for column in alike if column.is_time), None):
            return time
        first = self.columns[0]
        if not channel.step and _is_a_ramp(first.values) and (first.unit or np.any(first.values % 1)):
            self.warnings += [f"{self.path}: '{first.name}' is taken for the time, in {first.unit or 's'}."]
            return first
        return None

    def _even_step(self, time: Floats) -> float:
        count = np.arange(len(time))
        if len(time) > 1 and np.ptp(steps := np.diff(time)) < 1e-6 * steps[0]:
            return float((time[-1] - time[0]) / count[-1])
        step, start = np.polyfit(count, time - time[0], 1) if len(time) > 1 else (0.0, 0.0)
        if step <= 0 or time[-1] <= time[0]:
            raise InputError(f"{self.path}: the time column does not rise. Check that it holds the time.")
        digits = 10.0 ** np.arange(0, -7, -1)
        unit = next(
            (d for d in digits if np.allclose(np.round((time - time[0]) / d) * d, time - time[0], 0, d / 100)), 0
        )
        rounding = unit if unit and abs(step / unit - 1) > 0.02 else 0  # else a lost sample would pass for rounding
        strays, jumps = abs(time - time[0] - start - step * count), abs(np.diff(time) - step)
        if strays.max() > max(0.45 * step, 0.6 * rounding) or jumps.max() > max(0.8 * step, rounding):
            raise InputError(
                f"{self.path}: the time steps are uneven, most of all after {time[jumps.argmax()]:g} s. "
                f"Cut the record at a gap. If only the time stamps jitter, give {RATE_SETTING}."
            )
        return float(step)


def key(name: str) -> str:
    """Names are alike whatever their case, spaces, underscores and stars."""
    return re.sub(r"[\s_*]", "", name).casefold()


def require_size(path: Path, columns: int, values: int) -> None:
    if columns > MAX_COLUMNS or values > MAX_VALUES:
        raise InputError(f"{path} has more than {MAX_COLUMNS} columns or {MAX_VALUES:,} values. Split it into records.")


def _is_a_ramp(values: Floats) -> bool:
    line = np.linspace(values[0], values[-1], len(values))
    return len(values) > 2 and bool(np.all(np.diff(values) >= 0) and abs(values - line).max() < 0.1 * np.ptp(line))


def _names(columns: Iterable[Column]) -> str:
    return ", ".join(f"'{column.name}'" for column in columns)
