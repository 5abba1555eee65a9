"""The relay board that powers the magnets. One command switches them all, so that they drop together."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from ...common.errors import DeviceError
from ...config.serial import Release
from .line import Line, NoAnswerError
from .modbus import Modbus


class Board(Protocol):
    def write(self, states: list[bool]) -> None: ...
    def read(self) -> list[bool]: ...


class ModbusBoard:
    def __init__(self, line: Line, release: Release) -> None:
        self._bus, self._count = Modbus(line, release.unit), release.relays

    def write(self, states: list[bool]) -> None:
        self._bus.write_coils(0, states)

    def read(self) -> list[bool]:
        return self._bus.read_coils(0, self._count)


class NumatoBoard:
    def __init__(self, line: Line, release: Release) -> None:
        self._line, self._count = line, release.relays
        with suppress(NoAnswerError):
            self._command("")  # ends whatever a modem probe has left on the board's command line

    def write(self, states: list[bool]) -> None:
        bits = sum(state << relay for relay, state in enumerate(states))
        self._command(f"relay writeall {bits:0{max(2, self._count // 4)}x}")

    def read(self) -> list[bool]:
        bits = int(self._command("relay readall", rb"[0-9a-fA-F]+"), 16)
        return [bool(bits >> relay & 1) for relay in range(self._count)]

    def _command(self, command: str, answer: bytes = b"") -> bytes:
        """The board echoes, answers and prompts, with line ends that vary by firmware."""
        self._line.send(command.encode() + b"\r")
        received = b""
        for received in self._line.receive():
            if match := re.search(rb"%s\s*(%s)\s*>" % (command.encode(), answer), received):
                return match[1]
        raise self._line.no_answer(received)


BOARDS: dict[str, Callable[[Line, Release], Board]] = {"modbus": ModbusBoard, "numato": NumatoBoard}


class Relays:
    """`closed` holds the relays, counted from 1, that the board last reported as closed."""

    def __init__(self, line: Line, release: Release) -> None:
        self._name, self._count = line.name, release.relays
        self._board = BOARDS[release.board](line, release)
        self.closed = self._read()

    def poll(self) -> None:
        self.closed = self._read()

    def switch(self, closed: frozenset[int]) -> None:
        self.closed, self.is_lost = self.closed | closed, True  # until the board says otherwise
        with suppress(NoAnswerError):  # the read-back tells
            self._board.write([relay in closed for relay in range(1, self._count + 1)])
        self.closed = self._read()
        if self.closed != closed:
            raise DeviceError(
                f"{self._name} reports the relays {sorted(self.closed)} as closed, not {sorted(closed)}. "
                "Check the board and its supply."
            )

    def _read(self) -> frozenset[int]:
        self.is_lost = True
        states = self._board.read()
        self.is_lost = False
        return frozenset(relay for relay, state in enumerate(states, start=1) if state)
