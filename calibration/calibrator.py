"""Each calibration, from what the user gave to the changes that it proposes."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, suggest
from ..config.rig import UNITS, Rig
from ..config.validation import load
from ..storage.tables import Column, Table, read_table
from ..storage.tables.units import DIMENSIONS, NO_UNIT
from . import proposals
from .guide import Guide
from .pressures import pressure_pair
from .rig_file import Calibration

MASS_COLUMNS = {"added_mass": "mass", "radius": "x", "heave_frequency": "frequency", "pitch_frequency": "frequency"}

GuideOpener = Callable[[Rig], AbstractContextManager[Guide]]


class Calibrator:
    """The measurements are in `source`. Without one, `open_guide` has the service make a recording."""

    def __init__(self, rig_file: Path, source: Path | None, open_guide: GuideOpener) -> None:
        self._rig_file, self._rig, self._source = rig_file, load(Rig, rig_file), source
        self._guide = partial(open_guide, self._rig)

    def directions(self) -> Calibration:
        if table := self._table():
            readings = _raw(table, [c.name for c in self._rig.channel if c.measures == "position" or c.name in table])
            if any(len(values) != 3 for values in readings.values()):
                raise InputError(f"{table.path} needs three rows: at rest, pushed down, and nose up.")
        else:
            with self._guide() as live:
                readings = live.pushes()
        return proposals.directions(self._rig, readings)

    def mass(self, added: list[float], radius: float, spacing: float | None) -> Calibration:
        if table := self._table():
            columns = [table.in_si(name, quantity) for name, quantity in MASS_COLUMNS.items()]
        else:
            _require(bool(added) and min(added) >= 0 and radius > 0, "--added and --radius")
            with self._guide() as live:
                columns = live.frequencies(added, radius)
        return proposals.mass(self._rig, *columns, spacing=spacing)

    def balance(self, typed_cases: list[str]) -> Calibration:
        if not (balances := self._rig.loads.balances.values()):
            raise InputError(
                f"{self._rig_file} has no balance. Describe it under [loads.balances], with a rough matrix."
            )
        if table := self._table():
            loads = {name: table.in_si(name) for name in self._rig.loads.weighed}
            readings = _raw(table, [name for balance in balances for name in balance.channels])
        else:
            cases = list(map(_load_case, typed_cases))
            with self._guide() as live:
                loads, readings = live.loadings(cases)
        return proposals.balance(self._rig, loads, readings)

    def sensor(self, name: str, known: list[float]) -> Calibration:
        channels = proposals.channels_named(self._rig, name)
        names = [channel.name for channel in channels]
        if table := self._table():
            readings = _raw(table, ["reference", *names])
            measures, reference = channels[0].measures, replace(table["reference"], values=readings["reference"])
            known_values = (
                table.scaled(reference, measures)
                if measures in DIMENSIONS
                else _as_stated(table, reference, UNITS[measures])
            )
            return proposals.sensor(self._rig, name, known_values, readings)
        _require(bool(known), "--at")
        proposals.require_references(channels[0], np.array(known))
        with self._guide() as live:
            readings = live.references(name, names, known, UNITS[channels[0].measures])
        return proposals.sensor(self._rig, name, np.array(known), readings)

    def tube(self, scanner: str, reference: str, behind: str) -> Calibration:
        if scanner not in self._rig.scanners:
            raise InputError(f"The rig has no scanner '{scanner}'. {suggest(scanner, self._rig.scanners)}")
        if not (record := self._source):
            _require(
                {reference, behind} <= set(self._rig.channels), "two of the rig's channels as --reference and --behind"
            )
            with self._guide() as live:
                record = live.excited(reference, behind)
        return proposals.tube(self._rig, scanner, *pressure_pair(record, reference, behind))

    def tunnel(self, shown: list[float]) -> Calibration:
        if table := self._table():
            return proposals.tunnel(self._rig, table.in_si("tunnel", "speed"), table.in_si("model", "speed"))
        _require(bool(shown), "--at")
        with self._guide() as live:
            return proposals.tunnel(self._rig, np.array(shown), live.winds(shown))

    def delay(self) -> Calibration:
        if self._source:
            from ..analysis.api import analyse  # the other calibrations need no numba

            rig = None if self._source.suffix == ".toml" else self._rig_file
            return proposals.delay(self._rig, analyse(self._source, rig=rig).runs)
        with self._guide() as live:
            return proposals.delay(self._rig, live.still_air_motion())

    def _table(self) -> Table | None:
        return self._source and read_table(self._source)


def _raw(table: Table, names: list[str]) -> dict[str, Floats]:
    return dict(zip(names, table.samples([table[name] for name in names]), strict=True))


def _as_stated(table: Table, column: Column, unit: str) -> Floats:
    """For a quantity that has no other units in files."""
    if column.unit not in (*NO_UNIT, unit):
        raise InputError(f"{table.path}: '{column.name}' is in {column.unit}. Give it in {unit}.")
    return column.values


def _require(is_given: bool, options: str) -> None:
    if not is_given:
        raise InputError(f"Give {options} for a guided recording, or a file with --from.")


def _load_case(text: str) -> list[float]:
    try:
        numbers = list(map(float, text.split(",")))
    except ValueError:
        numbers = []
    if len(numbers) not in (3, 4):
        raise InputError(f"'{text}' is no load case. Give lift, moment and drag, such as 20,0.5,0.")
    return numbers
