"""A scanner whose address lines step with the sample clock, so that one input sees each port in turn."""

import numpy as np

from ...common.arrays import Floats
from ...common.errors import DeviceError
from ...config.rig import Multiplexed
from ...config.run import Stream, StreamChannel
from ..frames import Chunk
from ..ni.acquisition import Clock


class MultiplexedScanner:
    def __init__(self, name: str, settings: Multiplexed, clock: Clock) -> None:
        self._name, self._ports, self._taps = name, settings.ports, len(settings.taps)
        # A converter that samples on the clock's edge still sees the address before that edge.
        wait = -clock.delays[name]
        self._stale = int(name not in clock.multiplexed)
        if wait + self._stale / clock.rate < settings.settling:
            raise DeviceError(
                f"The scanner '{name}' is read before it has settled for {1e6 * settings.settling:g} µs. "
                "Lower daq.rate, put other channels on its device, or use a simultaneous input that has no filter."
            )
        channels = [
            StreamChannel(name=tap.name, unit="V", delay=tap.delay - wait - (port + self._stale) / clock.rate)
            for port, tap in enumerate(settings.channels(name))
        ]
        self.stream = Stream(name=name, rate=clock.rate / self._ports, channels=channels)
        self.patterns = {
            line: [bool(port >> bit & 1) for port in range(self._ports)] for bit, line in enumerate(settings.lines)
        }
        self._pending, self._next_frame = np.empty(0), 0

    def read(self, first: int, inputs: dict[str, Floats]) -> Chunk:
        samples = np.concatenate([self._pending, inputs[self._name][0 if first else self._stale :]])
        count = len(samples) // self._ports
        frames, self._pending = np.split(samples, [count * self._ports])
        self._next_frame += count
        return Chunk(self._name, self._next_frame - count, frames.reshape(count, self._ports).T[: self._taps])

    def close(self) -> None:
        """It holds nothing open."""
