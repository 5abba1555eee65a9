"""What the NI driver does with tasks, in plain Python. The samples come from the simulated rig."""

import re
import time
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

import numpy as np
from numpy.typing import NDArray

from ..link import RigLink, start_heartbeat
from .products import Product, product_named

CLOCK = "/cDAQ1/te0/SampleClock"
LARGEST_FETCH = 0.25  # s


class DriverError(Exception):
    def __init__(self, code: int, text: str) -> None:
        super().__init__(text)
        self.code = code


@dataclass(eq=False)
class Task:
    name: str
    kind: str = ""
    channels: list[str] = field(default_factory=list)
    terminals: dict[int, str] = field(default_factory=dict)
    rate: float = 0.0
    source: str = ""
    buffer_size: int = 10_000
    is_reserved: bool = False
    is_running: bool = False
    unread: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 0)))
    armed_at: float | None = None
    written: list[int] = field(default_factory=list)

    def on(self, device: str) -> list[str]:
        return [channel for channel in self.channels if channel.startswith(f"{device}/")]


class Driver:
    def __init__(self, socket: Path, speed: float) -> None:
        self._socket, self._speed = socket, speed
        self._link: RigLink | None = None
        self._end_heartbeat = Event()
        self.tasks: list[Task] = []
        self.cpu_seconds = 0.0  # spent on reads, which belongs to the simulator and not to the service

    def products(self) -> dict[str, str]:
        """The devices that are plugged in now."""
        if not self.tasks:
            self.close()  # the rig may have been restarted since
        self._link = self._link or RigLink(self._socket)
        self._rig = self._link.call("describe")
        self._faults = self._rig["faults"]
        return {name: kind for name, kind in self._rig["products"].items() if f"unplugged:{name}" not in self._faults}

    def close(self) -> None:
        if self._link:
            self._link.close()
            self._link = None

    def product(self, device: str) -> Product:
        if device not in (products := self.products()):
            raise DriverError(-200220, f"Device identifier is invalid: {device}.")
        return product_named(products[device])

    def add_channel(self, task: Task, physical: str, measures: str) -> None:
        device, _, channel = physical.partition("/")
        product = self.product(device)
        kind, count = ("ctr", product.counters) if measures == "encoder" else ("ai", product.inputs)
        if channel not in [f"{kind}{number}" for number in range(count)]:
            raise DriverError(-200170, "Physical channel specified does not exist on this device.")
        if kind == "ai" and measures != product.measures:
            raise DriverError(-200431, f"Selected physical channel does not support {measures} measurements.")
        if task.channels and "ctr" in (kind, task.kind):
            raise DriverError(-200147, "A counter needs a task of its own.")
        task.kind = kind
        task.channels.append(physical)

    def add_lines(self, task: Task, lines: str) -> None:
        for line in lines.split(","):
            match = re.fullmatch(r"([^/]+)/port0/line(\d+)", line)
            if not match or int(match[2]) >= self.product(match[1]).lines:
                raise DriverError(-200170, f"Physical channel specified does not exist on this device: {line}.")
            task.channels.append(line)
        task.kind = "do"

    def route(self, task: Task, signal: int, terminal: str) -> None:
        match = re.fullmatch(r"/([^/]+)/PFI(\d+)", terminal)
        if not match or int(match[2]) >= self.product(match[1]).terminals:
            raise DriverError(-89120, f"Source terminal to be routed could not be found: {terminal}.")
        task.terminals[signal] = terminal

    def set_clock(self, task: Task, rate: float, source: str) -> None:
        if task.kind != "ai" and source != CLOCK:
            raise DriverError(-89120 if source else -200303, "This task needs an external sample clock.")
        devices = {channel.partition("/")[0] for channel in task.channels}
        task.rate, task.source = max(self.product(device).coerce(rate) for device in devices), source

    def reserve(self, task: Task) -> None:
        self.products()
        taken = {
            channel for other in self.tasks if other.is_reserved and other is not task for channel in other.channels
        }
        if self._rig["is_acquiring"] or taken.intersection(task.channels):
            raise DriverError(-50103, "The specified resource is reserved.")
        if task.kind == "ctr" and any(other.is_running and other.kind == "ctr" for other in self.tasks):
            raise DriverError(-201133, "The module's lines cannot be configured while a task uses them.")
        task.is_reserved = True

    def start(self, task: Task) -> None:
        if not task.is_reserved:
            self.reserve(task)
        if task.kind == "do" and len(task.written) < 2:
            raise DriverError(-200462, "Generation cannot be started, because the output buffer is empty.")
        task.is_running, task.unread, task.armed_at = True, np.empty((len(task.channels), 0)), None
        if task.kind == "ai":
            self._start_clock(task)

    def stop(self, task: Task) -> None:
        was_clock, task.is_running = task.is_running and task.kind == "ai", False
        if was_clock and self._link:
            self._end_heartbeat.set()
            self._link.call("stop_clock")

    def read(self, task: Task, count: int) -> NDArray[np.float64]:
        """Up to `count` samples. Fewer means that the read timed out."""
        if not task.is_running:
            raise DriverError(-200473, "The stand-in does not start a task on a read.")
        for device in {channel.partition("/")[0] for channel in task.channels}:
            if f"unplugged:{device}" in self._faults:
                raise DriverError(-88709, f"The device {device} has been removed from the system.")
        is_clocked = "stopped_clock" not in self._faults and any(t.is_running and t.kind == "ai" for t in self.tasks)
        while is_clocked and task.unread.shape[1] < count:
            self._fetch(min(count - task.unread.shape[1], round(LARGEST_FETCH * self._rate)))
        if "overrun" in self._faults or (is_clocked and self.unread(task) > task.buffer_size):
            raise DriverError(-200279, "The application is not able to keep up with the hardware acquisition.")
        if "short_reads" in self._faults and count > 20:
            count = count * 2 // 3
        samples, task.unread = task.unread[:, :count], task.unread[:, count:]
        return samples

    def unread(self, task: Task) -> int:
        """In real time, samples pile up while nobody reads."""
        late = max(0.0, time.monotonic() - self._due) if self._speed <= 1 else 0.0
        return task.unread.shape[1] + round((late + ("backlog" in self._faults)) * self._rate)

    def _start_clock(self, clock: Task) -> None:
        assert self._link
        delays = {channel: 0.0 for task in self.tasks if task.kind != "do" for channel in task.channels}
        outputs = {
            line: [value >> int(line.rpartition("line")[2]) & 1 for value in task.written]
            for task in self.tasks
            if task.kind == "do" and task.is_running
            for line in task.channels
        }
        for device, name in self.products().items():
            for turn, channel in enumerate(clock.on(device) if self._rig["converter_delay"] else ()):
                delays[channel] = product_named(name).delay(turn, len(clock.on(device)), clock.rate)
        self._link.call("start_clock", rate=clock.rate, delays=delays, outputs=outputs)
        self._end_heartbeat = start_heartbeat(self._socket)
        self._rows, self._rate, self._due = list(delays), clock.rate, time.monotonic()
        self._fetch(1)  # a task that starts after the clock misses this tick, as it would on hardware

    def _fetch(self, count: int) -> None:
        assert self._link
        self._faults, block = self._link.call_with_block("sample", count=count, driver_seconds=self.cpu_seconds)
        readings = np.frombuffer(block).reshape(len(self._rows), count)
        for task in (task for task in self.tasks if task.is_running and task.kind != "do"):
            samples = readings[[self._rows.index(channel) for channel in task.channels]]
            if task.kind == "ctr":
                task.armed_at = float(samples[0, 0]) if task.armed_at is None else task.armed_at
                samples = (samples - task.armed_at) % 2**32
            task.unread = np.concatenate([task.unread, samples], axis=1)
        self._keep_pace(count / self._rate)

    def _keep_pace(self, seconds: float) -> None:
        """A speed above 1 is a ceiling: time that was lost is not made up."""
        self._due += seconds / self._speed
        if (early := self._due - time.monotonic()) > 0:
            time.sleep(early)
        elif self._speed > 1:
            self._due = max(self._due, time.monotonic() - 0.01)
