"""A Scanivalve MPS4264 over TCP.

The DAQ triggers every frame, and not just the first. Two free clocks part by up to 50 ppm, which after an
hour is half a cycle of the motion.
"""

import math
import select
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats
from ...common.errors import DeviceError
from ...config.rig import Mps4264
from ...config.run import Stream, StreamChannel
from ..frames import Chunk
from ..ni.acquisition import Clock

PACKET_TYPE, PACKET_BYTES = 0x0A, 348
PASCALS_PER_PSI = 6894.757
SCAN_RATE = 850.0  # at which the ports of one frame are read; it must be 25 % above the pulses' rate
TIMEOUT = 2.0
SET_UP = "STOP", "SET FORMAT B B", "SET UNITS PA", "SET FPS 0", f"SET RATE {SCAN_RATE:g}", "SET TRIG 1"
START, STOP = (1).to_bytes(4, "little"), bytes(4)

_PACKET = np.dtype(
    {
        "names": ["type", "size", "frame", "valve", "units_per_psi", "pressures", "seconds", "nanoseconds"],
        "formats": ["i4", "i4", "i4", "i4", "f4", "64f4", "u4", "u4"],
        "offsets": [0, 4, 8, 20, 28, 76, 332, 336],
        "itemsize": PACKET_BYTES,
    }
)


class Frames(NamedTuple):
    """Times are seconds on the scanner's own clock. Pressures are in Pa, as (ports, frames)."""

    numbers: NDArray[np.int64]
    times: Floats
    pressures: Floats


def parse_packets(data: bytes) -> Frames:
    """Firmwares differ in their byte order."""
    order = "<" if data[:1] == bytes([PACKET_TYPE]) else ">"
    packets = np.frombuffer(data, _PACKET.newbyteorder(order))
    if np.any(packets["type"] != PACKET_TYPE) or np.any(packets["size"] != PACKET_BYTES):
        raise ValueError("it sends something other than packets of type 0x0A (from firmware 4 on, SET SIM 64)")
    if not np.allclose(packets["units_per_psi"], PASCALS_PER_PSI, rtol=1e-4):
        raise ValueError("its unit is not Pa")
    if packets["valve"].any():
        raise ValueError("its valve is at Cal, so it does not see the taps (set the valve to Px)")
    times = packets["seconds"] + 1e-9 * packets["nanoseconds"]
    return Frames(packets["frame"].astype(np.int64), times, packets["pressures"].T.astype(np.float64))


def has_missed_a_pulse(times: Floats, rate: float) -> bool:
    """A stamp may follow its pulse by up to one scan. A missed pulse delays the later ones by more: a period."""
    lateness = times - np.arange(len(times)) / rate
    return len(times) > 1 and bool(np.ptp(lateness) > (1 / SCAN_RATE + 1 / rate) / 2)


class Mps4264Scanner:
    def __init__(self, name: str, settings: Mps4264, clock: Clock) -> None:
        self._name, self._settings = name, settings
        self._period = max(2, round(clock.rate / settings.rate), math.ceil(1.25 * clock.rate / SCAN_RATE))
        self._edge = self._period // 2  # low first, since a line keeps its last level
        self.patterns = {line: [tick >= self._edge for tick in range(self._period)] for line in settings.lines}
        delay = -self._edge / clock.rate - 0.5 / SCAN_RATE
        channels = [StreamChannel(name=tap.name, unit="Pa", delay=tap.delay + delay) for tap in settings.channels(name)]
        self.stream = Stream(name=name, rate=clock.rate / self._period, channels=channels)
        self._next_frame, self._last = 0, parse_packets(b"")

        with ExitStack() as sockets, self._explained():
            self._commands = sockets.enter_context(
                socket.create_connection((settings.host, settings.command_port), TIMEOUT)
            )
            self._skip_greeting()
            for command in SET_UP:
                self._command(command)
            self._data = sockets.enter_context(socket.create_connection((settings.host, settings.data_port), TIMEOUT))
            self._data.sendall(START)
            self._await_scan()
            self._sockets = sockets.pop_all()

    def read(self, first: int, inputs: dict[str, Floats]) -> Chunk:
        acquired = first + len(next(iter(inputs.values())))
        # The latest pulse's frame is left for the next block, since it may still be on its way.
        count = max(0, (acquired - self._edge - 1) // self._period - self._next_frame)
        with self._explained():
            frames = parse_packets(self._receive(count * PACKET_BYTES))
            self._require_unbroken(frames)
        self._next_frame += count
        return Chunk(self._name, self._next_frame - count, frames.pressures[: len(self._settings.taps)])

    def close(self) -> None:
        with self._sockets, suppress(OSError):
            self._data.sendall(STOP)

    def _require_unbroken(self, frames: Frames) -> None:
        """After a missed pulse the numbers go on without a gap, and only the scanner's clock shows it."""
        if np.any(np.diff(frames.numbers, prepend=self._last.numbers[-1:]) != 1):
            raise ValueError("it has skipped a frame")
        if has_missed_a_pulse(np.r_[self._last.times, frames.times], self.stream.rate):
            raise ValueError("it has missed a trigger pulse")
        if len(frames.numbers):
            self._last = frames

    def _skip_greeting(self) -> None:
        """A prompt that is left unread would be taken for the first command's."""
        if select.select([self._commands], [], [], 0.3)[0]:
            self._some(self._commands, 4096)

    def _await_scan(self) -> None:
        """A pulse that came before the scan began would shift every frame."""
        deadline = time.monotonic() + TIMEOUT
        while b"SCAN" not in self._command("STATUS"):
            if time.monotonic() > deadline:
                raise ValueError("it does not start to scan")
            time.sleep(0.02)

    def _command(self, command: str) -> bytes:
        self._commands.sendall(command.encode() + b"\r\n")
        reply = b""
        while not reply.rstrip().endswith(b">") and len(reply) < 65_536:
            reply += self._some(self._commands, 4096)
        if b"ERROR" in reply.upper():
            raise ValueError(f"it refuses '{command}'")
        return reply

    def _receive(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            data += self._some(self._data, size - len(data))
        return data

    @staticmethod
    def _some(connection: socket.socket, most: int) -> bytes:
        if data := connection.recv(most):
            return data
        raise ValueError("it has closed the connection")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            raise DeviceError(
                f"The scanner '{self._name}' at {self._settings.address} has dropped off: {error}. "
                "Check its power, its network and trigger cables, and that nobody else reads it."
            ) from error
