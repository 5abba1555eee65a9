"""A small Modbus RTU client.

The common clients take a late reply for the next answer, and one repeats unanswered writes. This one sends
a write once, and after a missed reply it listens to the end of its timeout and believes the last answer.
"""

import struct
import time
from collections.abc import Iterator, Sequence

from ...common.errors import DeviceError
from .line import Line, NoAnswerError

READ_COILS, READ_REGISTERS, WRITE_REGISTER, WRITE_COILS = 0x01, 0x03, 0x06, 0x0F
EXCEPTION = 0x80
READ_ATTEMPTS = 3
GAP_BITS = 3.5 * 11  # the silence that ends a frame


def crc(data: bytes) -> bytes:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


def frames_in(received: bytes, head: bytes, length: int) -> Iterator[bytes]:
    """Whole frames that begin with `head`, or that refuse its function. Anything between them is skipped."""
    refusal = bytes([head[0], head[1] | EXCEPTION])
    position = 0
    while position < len(received):
        size = 5 if received.startswith(refusal, position) else length * received.startswith(head, position)
        frame = received[position : position + size]
        if size and len(frame) == size and crc(frame[:-2]) == frame[-2:]:
            yield frame
            position += size
        else:
            position += 1


class Modbus:
    def __init__(self, line: Line, unit: int) -> None:
        self._line, self._unit, self._is_reply_owed = line, unit, False

    def read_coils(self, first: int, count: int) -> list[bool]:
        bits = int.from_bytes(self._read(READ_COILS, first, count, (count + 7) // 8), "little")
        return [bool(bits >> coil & 1) for coil in range(count)]

    def write_coils(self, first: int, states: Sequence[bool]) -> None:
        size = (len(states) + 7) // 8
        bits = sum(state << coil for coil, state in enumerate(states)).to_bytes(size, "little")
        head = struct.pack(">BBHH", self._unit, WRITE_COILS, first, len(states))
        self._exchange(head + bytes([size]) + bits, head, 8)

    def read_register(self, address: int) -> int:
        return int.from_bytes(self._read(READ_REGISTERS, address, 1, 2))

    def write_register(self, address: int, value: int) -> None:
        """The reply equals the request, and so does a bare echo. Only a read tells them apart."""
        request = struct.pack(">BBHH", self._unit, WRITE_REGISTER, address, value % 65_536)
        self._exchange(request, request, 8)

    def _read(self, function: int, first: int, count: int, size: int) -> bytes:
        request, attempts = struct.pack(">BBHH", self._unit, function, first, count), READ_ATTEMPTS
        while True:
            try:
                return self._exchange(request, bytes([self._unit, function, size]), size + 5)[3:-2]
            except NoAnswerError:
                attempts -= 1
                if not attempts:
                    raise

    def _exchange(self, request: bytes, head: bytes, length: int) -> bytes:
        request += crc(request)
        time.sleep(GAP_BITS / self._line.device.baud)
        self._line.send(request)
        replies, received = [], b""
        for received in self._line.receive():
            answer = received.partition(request)[2] if self._line.device.local_echo else received
            replies = list(frames_in(answer, head, length))
            if replies and not self._is_reply_owed:
                break
        self._is_reply_owed = not replies
        if not replies:
            raise self._line.no_answer(received)
        if replies[-1][1] & EXCEPTION:
            raise DeviceError(
                f"{self._line.name} refuses function {request[1]} at address {int.from_bytes(request[2:4])} "
                f"with Modbus exception {replies[-1][2]}. Check its kind and size in the rig file."
            )
        return replies[-1]
