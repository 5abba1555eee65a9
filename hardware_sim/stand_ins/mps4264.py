"""A Scanivalve MPS4264 on loopback TCP: text commands on one port, binary frames on the other."""

import math
import socket
import struct
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from ...common.arrays import Floats
from ..rig import SimulatedRig

PASCALS_PER_PSI = 6894.76


class Mps4264StandIn:
    def __init__(self, name: str, simulated: SimulatedRig) -> None:
        self._name, self._simulated = name, simulated
        self._doors = {role: socket.create_server(("127.0.0.1", 0)) for role in ("command", "data")}
        self._clients: dict[str, socket.socket] = {}
        self._settings = {"RATE": "10", "FPS": "100", "UNITS": "PSI", "TRIG": "0", "FORMAT": "B L"}
        self._typed, self._is_scanning, self._frame = b"", False, 0

    def location(self) -> dict[str, str | int]:
        return {"host": "127.0.0.1", **{f"{role}_port": door.getsockname()[1] for role, door in self._doors.items()}}

    def handlers(self) -> dict[socket.socket, Callable[[], None]]:
        if f"unplugged:{self._name}" in self._simulated.faults:
            for role in list(self._clients):
                self._drop(role)
        doors = {door: partial(self._admit, role) for role, door in self._doors.items()}
        return doors | {client: partial(self._hear, role) for role, client in self._clients.items()}

    def trigger(self, times: Floats) -> None:
        """A frame for each pulse. Its ports are read, on average, half a scan later."""
        if len(times) and (fault := f"missed_pulse:{self._name}") in self._simulated.faults:
            self._simulated.faults.remove(fault)
            times = times[1:]
        if not (self._is_scanning and self._settings["TRIG"] == "1" and len(times)):
            return
        rate, factor = float(self._settings["RATE"]), PASCALS_PER_PSI if self._settings["UNITS"] == "PA" else 1.0
        pressures, taps = np.zeros((64, len(times))), self._simulated.rig.taps[self._name]
        pressures[: len(taps)] = self._simulated.read([(tap, times + 0.5 / rate) for tap in taps])
        for row, tap in enumerate(taps):
            if playback := self._simulated.playback:
                playback.over(pressures[row], tap.name, self._frame + np.arange(len(times)))
        packets, valve = b"", int(f"valve_at_cal:{self._name}" in self._simulated.faults)
        for time, frame in zip(times, pressures.T * factor / PASCALS_PER_PSI, strict=True):
            self._frame += 1
            head = 0x0A, 348, self._frame, 2, rate, valve, 23, factor, 0, 0, 0
            stamp = divmod(round(1e9 * math.ceil(time * rate) / rate), 10**9)  # that of the next scan
            if self._settings["FORMAT"] == "B B":
                packets += struct.pack(">4if2if3I8f64f4I", *head, *[25.0] * 8, *frame, *stamp, 0, 0)
            else:  # an array for LabVIEW
                packets += struct.pack(">66f", self._frame, 25.0, *frame)
        self._send("data", packets)

    def close(self) -> None:
        for connection in (*self._doors.values(), *self._clients.values()):
            connection.close()

    def _admit(self, role: str) -> None:
        self._drop(role)  # a second client takes over
        self._clients[role] = self._doors[role].accept()[0]
        self._clients[role].settimeout(2)
        self._clients[role].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if role == "command":
            self._send(role, b"MPS4264\r\n>")

    def _hear(self, role: str) -> None:
        received = b""
        with suppress(OSError, KeyError):
            received = self._clients[role].recv(4096)
        if not received:
            self._drop(role)
        elif role == "data":
            self._is_scanning, self._frame = any(received[-4:]), 0
        else:
            *commands, self._typed = (self._typed + received).split(b"\r\n")
            for command in commands:
                self._send(role, self._run(command.decode("latin-1").split()).encode() + b"\r\n>")

    def _run(self, words: list[str]) -> str:
        match words:
            case ["STOP"]:
                self._is_scanning = False
            case ["STATUS"]:
                return "STATUS: SCAN" if self._is_scanning else "STATUS: READY"
            case ["SET", name, *values] if name in self._settings and not self._is_scanning:
                self._settings[name] = " ".join(values)
            case _:
                return "ERROR: Invalid command"
        return ""

    def _send(self, role: str, data: bytes) -> None:
        try:
            self._clients[role].sendall(data)
        except (OSError, KeyError):
            self._drop(role)

    def _drop(self, role: str) -> None:
        if client := self._clients.pop(role, None):
            client.close()
            self._is_scanning &= role != "data"
