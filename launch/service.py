"""Start windrig's processes. This parent loads neither the NI driver nor HDF5."""

import hashlib
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from socket import create_server
from tempfile import TemporaryDirectory

from pydantic import BaseModel, ConfigDict

from ..common.errors import InputError, WindrigError, listing
from ..common.folders import held_alone, runtime_folder, service_folder
from ..config.rig import Rig
from ..config.serial import Motors
from ..config.validation import load
from ..control.address import socket_path
from ..control.safe import stop_motors
from ..daq.wiring import Wiring
from .supervisor import Child
from .wiring import running_wiring

CHILD_MODULE = "windrig.launch.child"

log = logging.getLogger(__name__)


class Settings(BaseModel):
    """What a child is told. It carries the rig itself, so that an edit to the file cannot reach a restart."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    rig: Rig
    rig_file: Path
    data: Path = Path()
    addresses: list[str] = []
    worker_address: str = ""
    simulated_speed: float | None = None
    quiet: bool = False


def load_rig(rig_file: Path) -> Rig:
    """For a command that may start its motors."""
    rig = load(Rig, rig_file)
    if hazards := rig.hazards():
        raise InputError(listing(str(rig_file), hazards))
    return rig


@contextmanager
def running_service(
    rig_file: Path,
    data: Path,
    address: str,
    simulated_speed: float | None,
    quiet: bool = False,
    remote: str | None = None,
    rig: Rig | None = None,
) -> Iterator[list[Child]]:
    """Gives the children that are to be restarted if they die."""
    rig = rig or load_rig(rig_file)
    with ExitStack() as stack:
        lock = Path(f"{path}.lock") if (path := socket_path(address)) else _lock_for(address)
        stack.enter_context(held_alone(lock, f"A service listens at {address} already. Use it, or another --address."))
        data.mkdir(parents=True, exist_ok=True)
        stack.enter_context(held_alone(data / ".lock", f"Another service writes to {data}. Choose another --data."))
        stack.enter_context(
            held_alone(_lock_for(str(rig_file.resolve())), f"Another service runs {rig_file}. Use that one.")
        )
        settings = Settings(
            rig=rig,
            rig_file=rig_file.absolute(),
            data=data.absolute(),
            addresses=[address, remote] if remote else [address],
            worker_address=_private_address(stack),
            simulated_speed=simulated_speed,
            quiet=quiet,
        )
        workers = [_start(stack, role, settings) for role in ("worker", "analyst")]
        if simulated_speed:
            _ensure_simulator(stack, settings)
        acquisition = _start(stack, "acquisition", settings, partial(_make_safe, settings))
        acquisition.wait_until_ready()
        yield [*workers, acquisition]


@contextmanager
def reachable_rig(rig: Rig, rig_file: Path, simulate: bool) -> Iterator[Wiring]:
    """For a command that opens the devices itself."""
    with ExitStack() as stack:
        if simulate:
            from .simulation import simulated_driver

            _ensure_simulator(stack, Settings(rig=rig, rig_file=rig_file.absolute()))
            stack.enter_context(simulated_driver(rig_file, speed=1.0))
        yield stack.enter_context(running_wiring(rig_file, simulate))


def _ensure_simulator(stack: ExitStack, settings: Settings) -> None:
    from .simulation import is_simulator_running

    if not is_simulator_running(settings.rig_file):
        _start(stack, "simulator", settings).wait_until_ready()


def _start(stack: ExitStack, role: str, settings: Settings, on_death: Callable[[], None] = lambda: None) -> Child:
    child = Child(CHILD_MODULE, role, settings.model_dump_json(), on_death)
    stack.callback(child.stop)
    return child


def _make_safe(settings: Settings) -> None:
    motors = Motors.model_validate(settings.rig.model_dump(exclude_none=True))
    try:
        with running_wiring(settings.rig_file, bool(settings.simulated_speed)) as wiring:
            problems = stop_motors(motors, wiring, settings.addresses[0], bool(settings.simulated_speed))
    except WindrigError as error:
        problems = [str(error)]
    for problem in problems:
        log.critical("PRESS THE EMERGENCY STOP. %s", problem)


def _lock_for(name: str) -> Path:
    return runtime_folder() / f"{hashlib.sha256(os.fsencode(name)).hexdigest()[:12]}.lock"


def _private_address(stack: ExitStack) -> str:
    if os.name == "posix":
        return f"ipc://{stack.enter_context(TemporaryDirectory(dir=service_folder()))}/workers"
    with create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"
