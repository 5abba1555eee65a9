"""Record a stored run again, while the simulator's DAQ plays its samples."""

import math
from collections.abc import Callable

from ...common.errors import WindrigError
from ...config.rig import Rig
from ...config.steps import Step
from ..bench.bench import Bench
from ..protocol import Replay
from ..states import Procedure, State
from .step import StepJob


class ReplayJob(StepJob):
    """The tare and the events are the stored ones, since what led up to the run is not in its file."""

    def __init__(
        self, id: str, owner: str, rig: Rig, step: Step, stored: Replay, play_from: Callable[[int], None]
    ) -> None:
        super().__init__(id, owner, rig, step.model_copy(update={"repeats": 1}))
        self._stored, self._play_from = stored, play_from

    def _record(self, bench: Bench, start_run: Callable[[float], None]) -> Procedure[None]:
        history, own_tare, first = bench.history, bench.history.tare, self._first_sample(bench)
        bench.wind.target = None
        self._play_from(first)
        while history.next_sample < first:
            yield State.SETTLING
        history.tare = self._stored.tare
        bench.growth.restart()
        yield State.RECORDING
        start_run(history.streams[0].block / history.rate / 2)
        for name, sample in self._stored.events.items():
            bench.recorder.mark(name, first + sample)
        while history.next_sample < first + self._stored.samples:
            yield State.RECORDING
        history.tare = own_tare

    def _first_sample(self, bench: Bench) -> int:
        """A later block's, at which each scanner is as far into a frame as it was when the run began."""
        history, block = bench.history, bench.history.streams[0].block
        period = math.lcm(*(round(history.rate / stream.rate) for stream in history.streams))
        for blocks in range(10, 10 + period):
            if (history.next_sample + blocks * block - self._stored.first_sample) % period == 0:
                return history.next_sample + blocks * block
        raise WindrigError("The simulated DAQ does not run at the stored run's rate, so it cannot play it.")
