"""What each family of motor drives expects, as data."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

Register = Literal["control", "reference", "status", "speed", "fault", "trip_action", "trip_time"]

ENABLED, FAULTED = 1 << 2, 1 << 3  # status bits that both profiles share


class StartWord(NamedTuple):
    """The next word is sent once status & mask == expected."""

    word: int
    mask: int
    expected: int


class Profile(NamedTuple):
    """A register is an address on the wire, or as text an ABB parameter."""

    registers: Mapping[Register, int | str]
    start: tuple[StartWord, ...]
    ramp_stop: int
    reset: int
    full_scale_counts: int | None  # None where speeds are in rpm
    stopping_trips: tuple[int, ...]
    trip_time_unit: float  # s per count
    trip_setting: str
    fault_format: str


_ABB = Profile(
    registers={
        "control": 0,
        "reference": 1,
        "status": 3,
        "speed": 4,
        "fault": "04.01",
        "trip_action": "58.14",
        "trip_time": "58.16",
    },
    start=(
        StartWord(0x0406, 0x01, 0x01),
        StartWord(0x0407, 0x02, 0x02),
        *(StartWord(word, ENABLED, ENABLED) for word in (0x040F, 0x041F, 0x043F, 0x047F)),
    ),
    ramp_stop=0x047E,
    reset=0x04FE,
    full_scale_counts=20_000,
    stopping_trips=(1, 4),
    trip_time_unit=1.0,
    trip_setting="58.14 to Fault and, with a refresh by 58.06, 58.16",
    fault_format="04X",
)

PROFILES = {
    "abb": _ABB,
    "acs550": _ABB._replace(
        registers={**_ABB.registers, "trip_action": "3018", "trip_time": "3019"},
        stopping_trips=(1,),
        trip_time_unit=0.1,
        trip_setting="3018 to Fault and 3019",
        fault_format="d",
    ),
    "cia402": Profile(
        registers={
            "control": 8501,
            "reference": 8602,
            "status": 3201,
            "speed": 8604,
            "fault": 7121,
            "trip_action": 7010,
            "trip_time": 6005,
        },
        start=(StartWord(6, 0x6F, 0x21), StartWord(7, 0x6F, 0x23), StartWord(15, 0x6F, 0x27)),
        ramp_stop=7,
        reset=128,
        full_scale_counts=None,
        stopping_trips=(1,),
        trip_time_unit=0.1,
        trip_setting="SLL to freewheel and ttO",
        fault_format="d",
    ),
}


def wire_address(register: int | str, group_size: int) -> int:
    """The address that goes into a Modbus frame, for a register as a rig file gives it.

    A number is that address already. Text is as in a drive's manual: a holding register such as "40001", or an
    ABB parameter such as "58.14" or "3018". Manuals count from 1, and the wire from 0.
    """
    if isinstance(register, int):
        address = register
    elif parameter := re.fullmatch(r"(\d{1,3})\.(\d{1,3})", register) or re.fullmatch(r"(\d\d)(\d\d)", register):
        address = group_size * int(parameter[1]) + int(parameter[2]) - 1
    elif re.fullmatch(r"4\d{4,5}", register):
        address = int(register[1:]) - 1
    else:
        address = -1
    if not 0 <= address <= 65_535:
        raise ValueError(f'{register!r} is no register. Write a parameter as "58.14", or a register as "40001".')
    return address
