"""Stop the motors without the service, the NI driver or numba."""

import logging
import time
from contextlib import closing, suppress

from ..common.errors import DeviceError, WindrigError
from ..config.serial import Inverter, Motors
from ..daq.serial_devices import PATIENCE_SECONDS, Drive, Lines, PortInUseError
from ..daq.wiring import Wiring

POLL_SECONDS = 0.02
SERVICE_SECONDS = 1.0  # a service that takes longer to answer is passed by
CONFIRMATIONS = 2  # beside another master on the line, one reply could be to that master's question

log = logging.getLogger(__name__)


def stop_motors(motors: Motors, wiring: Wiring, address: str | None, simulated: bool) -> list[str]:
    """Gives a problem for each drive that does not confirm its stop. It waits for as long as a drive is slowing.

    Where a service holds the ports, and answers at `address`, that service is told to abort. Any other holder is
    passed by.
    """
    try:
        return _stop(motors.inverters, Lines(wiring))
    except PortInUseError:
        if _has_service_stopped(motors, address, simulated):
            return []
        log.warning("A program that does not answer holds the drives' port. The stop is sent past it.")
        return _stop(motors.inverters, Lines(wiring, exclusive=False))


def _stop(inverters: dict[str, Inverter], lines: Lines) -> list[str]:
    problems, drives, held = [], [], None
    with closing(lines):
        for name, settings in inverters.items():
            try:
                drives.append(Drive(name, lines, settings))
                drives[-1].stop()
            except PortInUseError as error:
                held = error
            except DeviceError as error:
                problems.append(str(error))
        if held and lines.exclusive:
            raise held
        problems += [str(held)] if held else []
        return problems + [problem for drive in drives if (problem := _wait_for_stop(drive))]


def _wait_for_stop(drive: Drive) -> str | None:
    confirmations, watched_at = 0, time.monotonic()
    heard_at = watched_at
    while confirmations < CONFIRMATIONS:
        try:
            drive.watch(time.monotonic() - watched_at)
            watched_at = heard_at = time.monotonic()
        except DeviceError as error:
            if time.monotonic() > heard_at + PATIENCE_SECONDS / 2:
                return f"{drive.name} does not confirm its stop. {error}"
        if not (drive.is_stopped or drive.is_stopping or drive.is_lost):
            return f"{drive.name} does not slow down. Check that it is set to remote."
        confirmations = confirmations + 1 if drive.is_stopped else 0
        if not drive.is_stopped:
            time.sleep(POLL_SECONDS)
            drive.stop()
    if drive.has_tripped:
        log.warning("%s has tripped, so its motor may still coast. Look first.", drive.name)
    return None


def _has_service_stopped(motors: Motors, address: str | None, simulated: bool) -> bool:
    from .connection import Connection

    with suppress(WindrigError), closing(Connection(address, SERVICE_SECONDS)) as service:
        status = service.ask({"do": "describe"})
        described = Motors(**{key: value for key, value in status["description"].items() if value})
        ours, theirs = ({drive.port for drive in each.inverters.values()} for each in (motors, described))
        return (ours, simulated) == (theirs, status["simulated"]) and service.abort().get("motors") == "stopped"
    return False
