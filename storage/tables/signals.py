"""A table's columns as signals: evenly sampled, with their bad samples bridged or cut, and a warning for each."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy

from ...common.arrays import Floats, Mask
from ...common.errors import InputError
from ...config.campaign import Reading
from .clock import RATE_SETTING, SAME_RATE, Clock, find_clock
from .faults import BLOCK, LONGEST_BRIDGE, bridge, find_clipping, find_markers, find_spikes, stretches
from .table import Column, Table

MOST_BRIDGED, MOST_BRIDGES = 0.02, 500  # as a share of the samples, and in all
LATEST_CUT = 0.6  # of a record; clipping that goes on for longer would leave too little


def read_signals(
    table: Table, columns: Sequence[Column], reading: Reading, time: Column | None = None, is_strict: bool = False
) -> tuple[Floats, float]:
    """As (columns, samples) in the file's own units, and their rate.

    A given rate that contradicts the file's clock is an error if `is_strict`, and otherwise wins.
    """
    time = time or (table[reading.time] if reading.time else None)
    clock = _given(table, columns[0], reading.rate, time, is_strict) or _own(table, columns[0], time)
    mended = [_mended(table, column) for column in columns]
    if clock.times is None:
        values = table.samples(mended)
    else:
        *rows, times = table.samples([*mended, replace(mended[0], values=clock.times)])
        values = scipy.interpolate.CubicSpline(times, rows, axis=1)(np.arange(times[0], times[-1], 1 / clock.rate))
        table.warn(
            f"Its uneven time steps are resampled at {clock.rate:.4g} samples/s. If they only jitter, give "
            f"{RATE_SETTING}."
        )
    return values[:, _after_clipping(table, columns, values) :], clock.rate


def _own(table: Table, channel: Column, time: Column | None) -> Clock:
    if not (clock := find_clock(table, channel, time)).is_sure:
        table.warn(
            f"Its time is taken to be in seconds, which makes {clock.rate:g} samples/s. "
            f"If that is wrong, state the unit in the heading, or give {RATE_SETTING}."
        )
    return clock


def _given(table: Table, channel: Column, rate: float | None, time: Column | None, is_strict: bool) -> Clock | None:
    if not rate:
        return None
    own = None
    with suppress(InputError):  # a rate is the remedy for a clock that cannot be read
        own = find_clock(replace(table, warnings=[]), channel, time)
    if own and own.is_sure and own.times is None and abs(rate / own.rate - 1) > SAME_RATE:
        if is_strict:
            raise InputError(
                f"{table.path}: its clock gives {own.rate:g} samples/s, and not {rate:g}. "
                "Take `rate` out of [reading], or correct the time's unit."
            )
        table.warn(f"Its clock gives {own.rate:g} samples/s. The given rate of {rate:g} is used instead.")
    return Clock(rate)


def _mended(table: Table, column: Column) -> Column:
    """A long gap stays, and is refused later."""
    values = np.where(is_marked := find_markers(column.values), np.nan, column.values)
    values[is_spike := find_spikes(values)] = np.nan
    present = np.flatnonzero(np.isfinite(values))
    gaps = [(a, b) for a, b in stretches(np.isnan(values)) if present[0] < a < present[-1]]
    sizes = [stop - start for start, stop in gaps]
    is_few = len(gaps) <= MOST_BRIDGES and sum(sizes) <= MOST_BRIDGED * len(values) and len(present) > 2 * BLOCK
    if is_few and gaps and max(sizes) <= LONGEST_BRIDGE:
        for start, stop in gaps:
            values[start:stop] = bridge(values, start, stop)
        kind = "an overload" if is_marked.any() else "a spike or a dropout" if is_spike.any() else "no value"
        table.warn(f"'{column.name}' has {kind} in {_rows(gaps)}. That is bridged from the samples on both sides.")
    elif is_spike.any():
        values[is_spike] = column.values[is_spike]
        table.warn(f"'{column.name}' has too many spikes to bridge, in {_rows(stretches(is_spike))}. Check its sensor.")
    elif is_marked.any():
        table.warn(f"'{column.name}' has an overload in {_rows(stretches(is_marked))}, which is left out.")
    return replace(column, values=values)


def _after_clipping(table: Table, columns: Sequence[Column], values: Floats) -> int:
    first = 0
    for column, own in zip(columns, values, strict=True):
        is_clipped: Mask = find_clipping(own)
        if not is_clipped.any():
            continue
        if (end := stretches(is_clipped)[-1][1]) < LATEST_CUT * len(own):
            first = max(first, end)
            table.warn(f"'{column.name}' is clipped up to row {end}, so the record is used from there on.")
        else:
            table.warn(
                f"'{column.name}' is clipped in {is_clipped.sum()} rows, which biases the results. Widen its range."
            )
    return first


def _rows(gaps: list[tuple[int, int]]) -> str:
    count = sum(stop - start for start, stop in gaps)
    return f"row {gaps[0][0] + 1}" + (f" and {count - 1} more" if count > 1 else "")
