"""Pressure scanners that make a stream of their own. A bank of transducers needs no driver."""

from collections.abc import Callable
from typing import Any, Protocol

from ...common.arrays import Floats
from ...config.run import Stream
from ..frames import Chunk
from ..ni.acquisition import Clock
from .mps4264 import Mps4264Scanner
from .multiplexed import MultiplexedScanner


class ScannerDriver(Protocol):
    """Made when the clock is known and has not yet started."""

    stream: Stream
    patterns: dict[str, list[bool]]  # for each digital line, the levels that repeat, one per sample

    def read(self, first: int, inputs: dict[str, Floats]) -> Chunk:
        """The frames that are complete once the NI inputs from sample `first` on have been read."""
        ...

    def close(self) -> None: ...


SCANNERS: dict[str, Callable[[str, Any, Clock], ScannerDriver]] = {
    "multiplexed": MultiplexedScanner,
    "mps4264": Mps4264Scanner,
}
