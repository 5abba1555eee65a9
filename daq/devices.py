"""All of a rig's devices, opened together."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

from ..common.errors import DeviceError
from ..config.rig import Rig
from ..config.run import Stream, StreamChannel
from ..config.serial import FAN
from .frames import Chunk
from .ni.acquisition import Acquisition
from .scanners import SCANNERS, ScannerDriver
from .serial_devices.drives import Drive
from .serial_devices.line import Lines
from .serial_devices.relays import Relays
from .wiring import Wiring

STREAM = "daq"


class Devices:
    """Opening moves nothing. It tries every device, and lists each failure in `problems`.

    The serial devices that did open stay open, so that a motor can be stopped and the magnets seen without the DAQ.
    """

    def __init__(self, rig: Rig, wiring: Wiring) -> None:
        self._open, self.problems = ExitStack(), []
        self._lines = Lines(wiring)
        self.relays: Relays | None = None
        self.drives: dict[str, Drive] = {}
        self._scanners: list[ScannerDriver] = []
        self._next_sample = 0
        if rig.release:
            with self._noting_failure():
                self.relays = Relays(self._lines.to("The relay board", rig.release), rig.release)
        for name, settings in rig.inverters.items():
            with self._noting_failure():
                self.drives[name] = Drive(name, self._lines, settings)
                self.drives[name].poll()
                self.drives[name].require_trip()
        with self._noting_failure():
            self._start_acquisition(rig, wiring)
        if self.problems:
            self.stop_acquiring()

    @property
    def fan(self) -> Drive | None:
        return self.drives.get(FAN)

    @property
    def cranks(self) -> list[Drive]:
        return [drive for drive in self.drives.values() if drive is not self.fan]

    @property
    def backlog(self) -> float:
        """How many seconds of samples are waiting to be read."""
        return self._acquisition.unread() / self.streams[0].rate

    def read(self) -> list[Chunk]:
        """Wait for the next block of the first stream, and add what the others have by then."""
        first, samples = self._next_sample, self._acquisition.read(self.streams[0].block)
        self._next_sample += samples.shape[1]
        inputs = {channel.name: row for channel, row in zip(self._acquisition.channels, samples, strict=True)}
        own = samples if len(self._own_rows) == len(samples) else samples[self._own_rows]
        return [Chunk(STREAM, first, own), *(scanner.read(first, inputs) for scanner in self._scanners)]

    def stop_acquiring(self) -> None:
        self._open.close()

    def close(self) -> None:
        """A motor that is still driven is told to stop."""
        for drive in self.drives.values():
            if drive.is_driven:
                drive.stop()
        self.stop_acquiring()
        self._lines.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start_acquisition(self, rig: Rig, wiring: Wiring) -> None:
        acquisition = self._acquisition = Acquisition(rig)
        self._open.callback(acquisition.close)
        for name, settings in rig.scanners.items():
            if settings.kind in SCANNERS:
                with self._noting_failure():
                    self._scanners.append(SCANNERS[settings.kind](name, wiring(settings), acquisition.clock))
                    self._open.callback(self._scanners[-1].close)
        acquisition.start({line: levels for scanner in self._scanners for line, levels in scanner.patterns.items()})

        own = {row: channel for row, channel in enumerate(acquisition.channels) if channel.name in rig.channels}
        rate, delays, _ = acquisition.clock
        channels = [
            StreamChannel(name=c.name, unit=c.raw_unit, delay=delays.get(c.name, 0) + c.delay) for c in own.values()
        ]
        self.streams = [Stream(name=STREAM, rate=rate, channels=channels), *(s.stream for s in self._scanners)]
        self._own_rows, self.warnings = list(own), acquisition.warnings

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except DeviceError as error:
            self.problems.extend(error.args)
