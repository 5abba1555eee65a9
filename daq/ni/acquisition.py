"""One continuous acquisition: all analog inputs in one task, with the encoders and digital outputs on its clock."""

import math
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import numpy as np
from nidaqmx import Task, constants, errors
from nidaqmx.stream_writers import DigitalSingleChannelWriter
from nidaqmx.system import Device, System

from ...common.arrays import Floats
from ...common.errors import DeviceError, suggest
from ...config.rig import Channel, EncoderChannel, Rig
from .channels import add_channel, converter_delays, has_unknown_filter
from .errors import explained, noted
from .readers import AnalogReader, EncoderReader

CONTINUOUS = constants.AcquisitionType.CONTINUOUS


class Clock(NamedTuple):
    """The rate as the device reports it, and each input's delay in its converter, and the multiplexed ones."""

    rate: float
    delays: dict[str, float]
    multiplexed: set[str]


class Acquisition:
    """Making one reserves the hardware, and `start` sets its clock going. Close it in either case."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._tasks = rig, ExitStack()
        self.warnings: list[str] = []
        try:
            with self._talking():
                self._reserve()
        except BaseException:
            self.close()
            raise

    def start(self, patterns: dict[str, list[bool]]) -> None:
        """Each digital line repeats its pattern, one level per sample."""
        with self._talking():
            self._outputs = [self._output_task(patterns)] if patterns else []
            # The clock last, so that no task misses a tick.
            for task in (*self._outputs, *self._followers, self._leader):
                task.start()

    def read(self, count: int) -> Floats:
        """Wait for the next samples of all `channels`."""
        with explained("The acquisition"):
            for task in self._outputs:
                task.is_task_done()  # raises after an underflow, which would freeze the address lines
            parts = [reader.read(count) for reader in self._readers]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def unread(self) -> int:
        with explained("The acquisition"):
            return self._leader.in_stream.avail_samp_per_chan

    def close(self) -> None:
        with suppress(errors.Error):  # a device that is gone cannot be told
            self._tasks.close()

    def _reserve(self) -> None:
        encoders: list[Channel] = [c for c in self._rig.wired if isinstance(c, EncoderChannel)]
        analog: list[Channel] = [c for c in self._rig.wired if not isinstance(c, EncoderChannel)]
        self.channels = [*analog, *encoders]
        self._leader, *self._followers = self._create_tasks([analog, *([encoder] for encoder in encoders)])

        # A chassis picks its timing engine only on reservation, and the rate may be coerced.
        self._clock_input(self._leader, self._rig.daq.rate)
        rate = self._leader.timing.samp_clk_rate
        for follower in self._followers:
            self._clock_input(follower, rate, self._leader.timing.samp_clk_term)
        self.clock = Clock(rate, *converter_delays(self._rig, self._leader, analog, rate))
        self._readers = [AnalogReader(self._leader, len(analog)), *map(EncoderReader, self._followers)]

    def _create_tasks(self, groups: list[list[Channel]]) -> list[Task]:
        unusable = self._unusable_devices()
        problems, tasks = list(unusable.values()), []
        for group in groups:
            tasks.append(self._tasks.enter_context(Task()))
            for channel in (channel for channel in group if channel.device not in unusable):
                with noted(problems, f"Channel '{channel.name}' on {channel.physical}"):
                    add_channel(tasks[-1], channel)
        if problems:
            raise DeviceError(*problems)
        return tasks

    def _unusable_devices(self) -> dict[str, str]:
        present, problems = System.local().devices.device_names, {}
        for name, device in self._rig.daq.devices.items():
            if name not in present:
                others = f" {suggest(name, present)}" if present else ""
                problems[name] = f"NI device '{name}' is not there. Check its cable, power and name.{others}"
            elif device.product.removeprefix("NI ") not in (product := Device(name).product_type):
                problems[name] = f"NI device '{name}' is a {product}, not a {device.product}. Correct the rig file."
            elif has_unknown_filter(device):
                problems[name] = (
                    f"The {product} '{name}' delays its samples. Give its filter_delay, from its data sheet."
                )
        return problems

    def _clock_input(self, task: Task, rate: float, source: str = "") -> None:
        task.timing.cfg_samp_clk_timing(rate, source, sample_mode=CONTINUOUS)
        task.in_stream.input_buf_size = 2 * round(task.timing.samp_clk_rate * self._rig.daq.buffer / 2)
        task.control(constants.TaskMode.TASK_RESERVE)

    def _output_task(self, patterns: dict[str, list[bool]]) -> Task:
        """The device repeats one written period for ever. A port's value has a bit for each line's number."""
        period = math.lcm(*map(len, patterns.values()))
        period *= math.ceil(self.clock.rate / period)  # a second of it, so that the host refills the device in time
        levels = [
            np.resize(pattern, period) * 2 ** int(line.rpartition("line")[2]) for line, pattern in patterns.items()
        ]
        task = self._tasks.enter_context(Task())
        task.do_channels.add_do_chan(",".join(patterns))
        clock = self._leader.timing.samp_clk_term
        task.timing.cfg_samp_clk_timing(self.clock.rate, clock, sample_mode=CONTINUOUS, samps_per_chan=period)
        writer = DigitalSingleChannelWriter(task.out_stream, auto_start=False)  # pyright: ignore[reportArgumentType]
        writer.write_many_sample_port_uint32(np.sum(levels, axis=0).astype(np.uint32))
        return task

    @contextmanager
    def _talking(self) -> Iterator[None]:
        with warnings.catch_warnings(record=True) as caught, explained("The acquisition"):
            warnings.simplefilter("always", errors.DaqWarning)
            yield
        self.warnings += [" ".join(str(w.message).split()) for w in caught if w.category is errors.DaqWarning]
