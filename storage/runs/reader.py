"""Read a run: scaled, corrected for delay and tubes, and with all its streams at the same instants."""

import json
import math
import textwrap
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Self, cast

import h5py
import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError, UnknownNameError, suggest
from ...config.rig import Rig
from ...config.run import RunHeader, Stream
from ...config.stored import read_stored
from ...config.validation import load
from ...identification.pressure import corrector, transfer
from ...identification.resampling import resample, shifted
from ...identification.signals import block_means
from ..folder import CHANNELS_PER_CHUNK, FORMAT_VERSION
from ..readings import Readings
from .recalibration import recalibrated

MOST_RUN_SAMPLES, MOST_VALUES = 1_000_000, 20_000_000  # of one channel, and of all
SLAB = 100_000  # samples that are read at a time while a long run is averaged down


class Run(Readings):
    """A run's channels and derived quantities by name, in SI units, all at the instants in `time`.

    It is a mapping: `run["heave"]`, `run["pitch"]` and each channel by the name in its rig file give an array.

    Attributes:
        time: Seconds from the run's first sample.
        rate: Samples per second.
        events: Seconds by name, such as `release`.
        outcome: "complete", "aborted", "failed" or "interrupted". `reason` says why a run is not complete.
        header: The rig, the step and the tare, as they were when the run began.
    """

    def __init__(self, file: h5py.File, header: RunHeader, rate: float | None = None, most: int | None = None) -> None:
        self._file, self._path, self.header, self._most = file, file.filename, header, most
        super().__init__(self.header.rig, self.header.tare, self._aligned)
        self.outcome, self.reason = str(file.attrs["outcome"]), str(file.attrs["reason"])
        clock = self.header.streams[0].rate
        self._strides = {s.name: -(-self._dataset(s).shape[1] // most) or 1 if most else 1 for s in header.streams}
        streams = [_condensed(stream, self._strides[stream.name]) for stream in header.streams]
        self.rate = rate or streams[0].rate
        self.events: dict[str, float] = {
            name.decode(): int(sample) / clock for sample, name in cast(h5py.Dataset, file["events"])[:]
        }
        self._rows = {channel.name: (stream, row) for stream in streams for row, channel in enumerate(stream.channels)}
        # A late channel has not yet shown the last instants, so those are left off.
        end = min(
            stream.start
            + (self._dataset(stream).shape[1] // self._strides[stream.name] - 1) / stream.rate
            - max(0, *(c.delay for c in stream.channels))
            for stream in streams
        )
        self.time: Floats = np.arange(math.floor(end * self.rate + 1e-6) + 1) / self.rate
        self._block: tuple[tuple[str, int], Floats] | None = None
        self._correctors: dict[str, Callable[[Floats], Floats]] = {}

    def at_the_rate_of(self, names: Iterable[str]) -> "Run":
        """The same run at the instants of the fastest of these channels, without a filter. It shares the open file."""
        return Run(self._file, self.header, max(self._rows[name][0].rate for name in names), self._most)

    def condensed(self) -> "Run":
        """The same run, averaged down as far as it takes to fit into memory. Most runs stay as they are."""
        return Run(self._file, self.header, most=min(MOST_RUN_SAMPLES, MOST_VALUES // len(self._rows)))

    @property
    def wind(self) -> float:
        """The mean speed at the model: measured where there is a sensor."""
        measured = self.measured_wind
        return self.rig.speed_at_model(self.header.step.wind) if measured is None else measured

    def stored(self, name: str) -> Floats:
        """A channel as its device delivered it, at its stream's own rate."""
        if name not in self._rows:
            raise UnknownNameError(f"{self._path} has no channel '{name}'. {suggest(name, self._rows)}")
        stream, row = self._rows[name]
        group, within = divmod(row, CHANNELS_PER_CHUNK)
        try:
            if not self._block or self._block[0] != (stream.name, group):  # HDF5 reads whole chunks anyway
                self._block = (
                    (stream.name, group),
                    self._read(stream, slice(row - within, row - within + CHANNELS_PER_CHUNK)),
                )
            return self._block[1][within].copy()
        except OSError as error:
            raise InputError(f"{self._path} is damaged in '{name}'. Restore it from a copy.") from error

    def close(self) -> None:
        """Close the file. Arrays that were read from it stay valid."""
        self._file.close()

    def __repr__(self) -> str:
        step, seconds = self.header.step, len(self.time) / self.rate
        what = f"{step.test} at {step.wind:g} m/s, {self.outcome}, {seconds:.1f} s at {self.rate:g} Hz"
        return f"<Run {Path(self._path).name}: {what}; {textwrap.shorten(', '.join(self), 200)}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _aligned(self, name: str) -> Floats:
        stream, row = self._rows[name]
        shift, values = stream.channels[row].delay - stream.start, self._without_tube(name, stream)
        if stream.rate == self.rate:
            return shifted(values, shift * stream.rate, len(self.time))
        return resample(values, (self.time + shift) * stream.rate)

    def _without_tube(self, name: str, stream: Stream) -> Floats:
        values, owner = self.stored(name), name.rpartition("_")[0]
        scanner = self.rig.scanners.get(owner) if self.rig.channels[name].measures == "pressure" else None
        if not (scanner and (tube := scanner.tube or scanner.measured_tube) and len(values) > 1):
            return values
        if owner not in self._correctors:
            kelvin = 273.15 + (self.mean_of("temperature") or self.rig.air.temperature)
            response = partial(transfer, tube, kelvin=kelvin, pressure=self.rig.air.pressure)
            self._correctors[owner] = corrector(len(values), stream.rate, response)
        return self._correctors[owner](values)

    def _read(self, stream: Stream, rows: slice) -> Floats:
        dataset, stride = self._dataset(stream), self._strides[stream.name]
        if stride == 1:
            return dataset[rows]
        slab = stride * -(-SLAB // stride)
        return np.hstack([block_means(dataset[rows, n : n + slab], stride) for n in range(0, dataset.shape[1], slab)])

    def _dataset(self, stream: Stream) -> h5py.Dataset:
        if not self._file:
            raise InputError(f"{self._path} is closed. Read its channels within the `with` block, or open it again.")
        return cast(h5py.Dataset, self._file[f"streams/{stream.name}"])


def _condensed(stream: Stream, stride: int) -> Stream:
    return stream.model_copy(
        update={"rate": stream.rate / stride, "start": stream.start + (stride - 1) / 2 / stream.rate}
    )


def open_run(path: str | PathLike[str], rig: Rig | str | PathLike[str] | None = None) -> Run:
    """Open one of the service's run files.

    Args:
        path: The .h5 file.
        rig: A rig, or the path of its file, whose calibration replaces the one that the run was recorded with.

    Returns:
        The run, which keeps its file open until it is closed. Its signals are scaled to SI, and corrected for each
        channel's delay and tubes. Heave is positive down, and pitch nose up.

    Raises:
        InputError: If the file is missing, damaged, or no run.

    Example:
        >>> with open_run("runs/0001_decay_U00.00.h5") as run:  # doctest: +SKIP
        ...     free = run["pitch"][run.time > run.events["release"]]
    """
    corrected = rig if rig is None or isinstance(rig, Rig) else load(Rig, Path(rig))
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Give the path of one .h5 file.")
    try:
        file = h5py.File(path, "r")
    except OSError as error:
        raise InputError(f"{path} is not an HDF5 file, or is damaged. Give a finished run.") from error
    with ExitStack() as on_failure:
        on_failure.callback(file.close)
        try:
            header = read_header(file)
            run = Run(file, recalibrated(header, corrected) if corrected else header)
        except (LookupError, ArithmeticError, TypeError, OSError) as error:
            raise InputError(f"{path} does not hold what its header says ({error}). Restore it from a copy.") from error
        on_failure.pop_all()
    return run


def is_a_run(path: Path) -> bool:
    return path.suffix.lower() == ".h5"


def read_header(file: h5py.File) -> RunHeader:
    if "format_version" not in file.attrs or "header" not in file.attrs:
        raise InputError(f"{file.filename} is an HDF5 file, but not a windrig run. Check the path.")
    if cast(int, file.attrs["format_version"]) > FORMAT_VERSION:
        raise InputError(f"{file.filename} was written by a later windrig. Upgrade to read it.")
    try:
        return read_stored(RunHeader, json.loads(str(file.attrs["header"])))
    except ValueError as error:
        raise InputError(f"The header of {file.filename} cannot be read ({error}). Restore it from a copy.") from error
