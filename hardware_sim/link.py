"""The private line to a simulated rig's process: a JSON call, and a JSON reply with a block of numbers."""

import hashlib
import json
import os
from contextlib import closing, suppress
from multiprocessing.connection import Client
from pathlib import Path
from threading import Event, Thread
from typing import Any

from ..common.errors import DeviceError, InputError, WindrigError
from ..common.folders import runtime_folder

TIMEOUT = 30.0
HEARTBEAT_SECONDS = 0.25


def socket_for(rig_file: Path) -> Path:
    """One simulator per rig file, so that every command finds it."""
    if os.name != "posix":
        raise WindrigError("The simulator needs pseudo-terminals. Run it on Linux, or under WSL.")
    return runtime_folder() / f"sim-{hashlib.sha256(os.fsencode(rig_file.resolve())).hexdigest()[:12]}"


class RigLink:
    def __init__(self, socket: Path) -> None:
        try:
            self._connection = Client(str(socket), "AF_UNIX")
        except OSError as error:
            raise DeviceError("The simulated rig is not running. Start it with `windrig sim`.") from error

    def call(self, name: str, **arguments: Any) -> Any:
        return self.call_with_block(name, **arguments)[0]

    def call_with_block(self, name: str, **arguments: Any) -> tuple[Any, bytes]:
        try:
            self._connection.send_bytes(json.dumps([name, arguments]).encode())
            if not self._connection.poll(TIMEOUT):
                raise TimeoutError
            text, _, block = self._connection.recv_bytes().partition(b"\n")
        except (OSError, EOFError) as error:
            self.close()
            raise DeviceError("The simulated rig has stopped. Start it again.") from error
        reply = json.loads(text)
        if "refused" in reply:
            raise InputError(reply["refused"])
        return reply["value"], block

    def close(self) -> None:
        self._connection.close()


def start_heartbeat(socket: Path) -> Event:
    """Until the event is set, tell the rig that this process is alive, however long it waits between its reads."""
    stop = Event()

    def beat() -> None:
        with suppress(DeviceError), closing(RigLink(socket)) as link:
            while not stop.wait(HEARTBEAT_SECONDS):
                link.call("heartbeat")

    Thread(target=beat, daemon=True).start()
    return stop
