"""Try every device without moving anything."""

from typing import NamedTuple

from ..common.errors import DeviceError, InputError
from ..config.rig import UNITS, Rig
from ..daq.devices import Devices
from ..daq.wiring import Wiring
from ..identification.pressure import Surface
from .bench.history import History
from .safety.guards import clipped_channels

SECONDS = 0.5
PLAUSIBLE = {"temperature": (-20.0, 60.0), "dynamic_pressure": (-5.0, float("inf"))}


class ChannelReport(NamedTuple):
    name: str
    physical: str
    unit: str
    mean: float
    std: float
    delay: float


class CheckReport(NamedTuple):
    problems: list[str]
    warnings: list[str]
    rate: float | None
    channels: list[ChannelReport]


def check_rig(rig: Rig, wiring: Wiring) -> CheckReport:
    """The acquisition is clocked, because some faults let single reads through."""
    try:
        with Devices(rig, wiring) as devices:
            if devices.problems:
                raise DeviceError(*devices.problems)
            history = History(rig, devices.streams)
            while history.next_sample < SECONDS * history.rate:
                history.append(devices.read())
    except DeviceError as error:
        return CheckReport(list(error.args), [], None, [])

    readings, warnings = history.recent(SECONDS), list(devices.warnings)
    problems, channels = [trip.reason for trip in clipped_channels(readings)], []
    for channel in rig.channels.values():
        values, unit = readings[channel.name], UNITS[channel.measures]
        mean, delay = float(values.mean()), history.delays[channel.name]
        channels.append(ChannelReport(channel.name, channel.physical, unit, mean, float(values.std()), delay))
        low, high = PLAUSIBLE.get(channel.measures, (mean, mean))
        if not low <= mean <= high:
            problems.append(f"'{channel.name}' reads {mean:.3g} {unit}. Check its wiring, gain and offset.")
    problems += [
        f"{drive.name} is running. Stop it with `windrig safe`."
        for drive in devices.drives.values()
        if not drive.is_stopped
    ]
    problems += _tap_problems(rig)
    if devices.relays and devices.relays.closed:
        warnings.append("Magnets are switched on, and may be holding the model.")
    return CheckReport(problems, warnings, history.rate, channels)


def _tap_problems(rig: Rig) -> list[str]:
    try:
        if rig.scanners and rig.model.outline:
            Surface(rig.model.outline, [(tap.x or 0.0, tap.z) for tap in rig.measuring("pressure")])
    except InputError as error:
        return [str(error)]
    return []
