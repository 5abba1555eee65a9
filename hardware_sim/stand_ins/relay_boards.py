"""A Modbus RTU relay board and a Numato USB relay board."""

import re
import struct
from collections.abc import Callable

import numpy as np

from ...config.serial import Release
from ..physics.magnets import SimulatedMagnets
from .modbus import ModbusDevice
from .serial_port import Responder


def modbus_board(release: Release, magnets: SimulatedMagnets) -> ModbusDevice:
    def read_coils(first: int, count: int, _: bytes) -> bytes:
        packed = np.packbits([magnets.relays[first + coil] for coil in range(count)], bitorder="little")
        return bytes([len(packed), *packed])

    def write_coils(first: int, count: int, data: bytes) -> bytes:
        relays = list(magnets.relays)
        for coil in range(count):
            relays[first + coil] = bool(data[coil // 8] & 1 << coil % 8)
        magnets.switch(relays)
        return struct.pack(">HH", first, count)

    return ModbusDevice(release.unit, {0x01: read_coils, 0x0F: write_coils})


class NumatoStandIn:
    def __init__(self, release: Release, magnets: SimulatedMagnets) -> None:
        self._magnets, self._digits, self._typed = magnets, max(2, release.relays // 4), b""

    def respond(self, received: bytes) -> bytes:
        *commands, self._typed = (self._typed + received).split(b"\r")
        return b"".join(command + b"\n\r" + self._run(command.decode("latin-1")) + b">" for command in commands)

    def _run(self, command: str) -> bytes:
        relays = self._magnets.relays
        if command == "relay readall":
            return f"{sum(2**relay for relay, state in enumerate(relays) if state):0{self._digits}X}\n\r".encode()
        if match := re.fullmatch(f"relay writeall ([0-9a-f]{{{self._digits}}})", command):
            self._magnets.switch([bool(int(match[1], 16) & 2**relay) for relay in range(len(relays))])
        return b""


BOARDS: dict[str, Callable[[Release, SimulatedMagnets], Responder]] = {"modbus": modbus_board, "numato": NumatoStandIn}
