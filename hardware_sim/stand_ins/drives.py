"""An ABB drive and a CiA 402 drive, each with its state machine and its communication-loss trip."""

import struct
from abc import ABC, abstractmethod
from typing import ClassVar

from ...config.serial import Inverter
from ..physics.motors import Motor
from ..physics.timeline import STEP, Timeline
from .modbus import ModbusDevice

TRIP_SECONDS = 3.0
INHIBITED, READY, SWITCHED_ON, ENABLED = range(4)


class _Inverter(ABC):
    """Its own manual says what an address holds. The rig file's `registers` only add those that it does not know."""

    ADDRESSES: ClassVar[dict[int, str]]
    LOST_CONTACT: ClassVar[int]
    OVERCURRENT: ClassVar[int]

    def __init__(self, settings: Inverter, motor: Motor, timeline: Timeline) -> None:
        self._settings, self._motor, self._timeline = settings, motor, timeline
        self._names = {address: str(name) for name, address in settings.addresses.items()} | self.ADDRESSES
        self._control = self._reference = self._fault = self._last_write = 0
        self._state = INHIBITED
        self.respond = ModbusDevice(settings.unit, {0x03: self._read, 0x06: self._write}).respond
        self._watch()

    def _counts_per_rpm(self) -> float:
        return 1.0

    @abstractmethod
    def _obey(self, word: int) -> float | None:
        """Move the state machine on, and give the motor's target: None lets it coast."""

    @abstractmethod
    def _status(self) -> int: ...

    def _has(self, fault: str) -> bool:
        return f"{fault}:{self._motor.name}" in self._motor.faults

    def _watch(self) -> None:
        silence = (self._timeline.tick - self._last_write) * STEP
        if self._has("tripped"):
            self._trip(self.OVERCURRENT)
        elif self._motor.target and silence > TRIP_SECONDS and not (self._has("no_trip") or self._has("local")):
            self._trip(self.LOST_CONTACT)
        self._timeline.after(0.2, self._watch)

    def _trip(self, code: int) -> None:
        self._fault, self._state = code, INHIBITED
        self._motor.command(None)

    def _read(self, first: int, count: int, _: bytes) -> bytes:
        values = {
            "control": self._control,
            "reference": self._reference % 65_536,
            "status": self._status(),
            "speed": round(self._motor.speed * self._counts_per_rpm()) % 65_536,
            "fault": self._fault,
            "trip_action": int(not self._has("no_trip")),
            "trip_mode": 1,
            "trip_seconds": round(TRIP_SECONDS),
            "trip_tenths": round(10 * TRIP_SECONDS),
            "trip_time": round(TRIP_SECONDS / self._settings.seconds_per_trip_count),
        }
        return struct.pack(f">B{count}H", 2 * count, *(values[self._names[first + n]] for n in range(count)))

    def _write(self, address: int, value: int, _: bytes) -> bytes:
        if {"control": True, "reference": False}[self._names[address]]:
            if value & ~self._control & 0x80:
                self._fault = 0
            self._control = value
        else:
            self._reference = int.from_bytes(value.to_bytes(2), signed=True)
        self._last_write = self._timeline.tick
        if not self._fault and not self._has("local"):
            self._motor.command(self._obey(self._control))
        return struct.pack(">HH", address, value)


class AbbDrive(_Inverter):
    """It answers to the parameters of the 580 family in both of their address modes, and to those of the 550."""

    ADDRESSES: ClassVar = {
        **{0: "control", 1: "reference", 3: "status", 4: "speed"},
        **{400: "fault", 5813: "trip_action", 5814: "trip_mode", 5815: "trip_seconds"},
        **{1024: "fault", 14861: "trip_action", 14862: "trip_mode", 14863: "trip_seconds"},
        **{3017: "trip_action", 3018: "trip_tenths"},
    }
    LOST_CONTACT, OVERCURRENT = 0x6681, 0x2310

    def _counts_per_rpm(self) -> float:
        return 20_000 / self._settings.full_scale

    def _obey(self, word: int) -> float | None:
        if word & 0x406 != 0x406:
            self._state = INHIBITED
            return None
        if not word & 0x01:
            self._state = READY
        elif self._state != INHIBITED:
            self._state = ENABLED if word & 0x08 and self._state >= SWITCHED_ON else SWITCHED_ON
        is_released = self._state == ENABLED and word & 0x70 == 0x70
        return self._reference / self._counts_per_rpm() if is_released else 0.0

    def _status(self) -> int:
        is_stopping = self._motor.target == 0 and self._motor.speed != 0
        bits = 0x07 if is_stopping else (0x40, 0x01, 0x03, 0x07)[self._state]
        return bits | 0x30 | 0x08 * bool(self._fault) | 0x200 * (not self._has("local"))


class Cia402Drive(_Inverter):
    ADDRESSES: ClassVar = {
        **{8501: "control", 8602: "reference", 3201: "status", 8604: "speed"},
        **{7121: "fault", 7010: "trip_action", 6005: "trip_tenths"},
    }
    LOST_CONTACT, OVERCURRENT = 5, 9

    def _obey(self, word: int) -> float | None:
        if word & 0x06 != 0x06:
            self._state = INHIBITED
        elif not word & 0x01:
            self._state = READY
        elif self._state != INHIBITED:
            self._state = ENABLED if word & 0x08 else SWITCHED_ON
        return {SWITCHED_ON: 0.0, ENABLED: float(self._reference)}.get(self._state)

    def _status(self) -> int:
        return 0x28 if self._fault else (0x40, 0x21, 0x23, 0x27)[self._state]


DRIVES = {"abb": AbbDrive, "acs550": AbbDrive, "cia402": Cia402Drive}
