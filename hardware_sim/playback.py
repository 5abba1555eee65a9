"""A stored run's raw samples, put on the wires in place of the physics."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Floats


class Playback:
    """The run's first sample becomes sample `first` of the acquisition."""

    def __init__(self, path: Path, first: int) -> None:
        import h5py

        self._file: Any = h5py.File(path, "r", rdcc_nbytes=64_000_000)
        streams = [(stream, dict(stream.attrs)) for stream in self._file["streams"].values()]
        began = first / self._file["streams/daq"].attrs["rate"]
        self._channels = {
            name: (stream, row, round((began + attributes["start"]) * attributes["rate"]))
            for stream, attributes in streams
            for row, name in enumerate(attributes["channels"])
        }

    def over(self, readings: Floats, channel: str, numbers: NDArray[np.intp], offset: float = 0.0) -> Floats:
        """The readings, with those replaced whose rising sample or frame numbers lie in the run."""
        stream, row, first = self._channels[channel]
        inside = np.flatnonzero((numbers >= first) & (numbers < first + stream.shape[1]))
        if len(inside):
            wanted = numbers[inside] - first
            readings[inside] = stream[row, wanted[0] : wanted[-1] + 1][wanted - wanted[0]] + offset
        return readings
