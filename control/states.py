"""The service's states, and the one table of the changes between them."""

from collections.abc import Callable, Generator
from enum import StrEnum
from typing import NamedTuple, TypeVar

from ..common.errors import WindrigError
from ..config.quantities import QUANTITIES


class State(StrEnum):
    STARTING = "starting"
    IDLE = "idle"
    SETTLING = "settling"
    WAITING_FOR_OPERATOR = "waiting_for_operator"
    RECORDING = "recording"
    IDENTIFYING = "identifying"
    PAUSED = "paused"
    STOPPING = "stopping"
    FAULT = "fault"


_ENDINGS = {State.STOPPING, State.IDLE, State.FAULT}

TRANSITIONS = {
    State.STARTING: _ENDINGS,
    State.IDLE: {State.SETTLING, *_ENDINGS},
    State.SETTLING: {State.WAITING_FOR_OPERATOR, State.RECORDING, State.IDENTIFYING, State.PAUSED, *_ENDINGS},
    State.WAITING_FOR_OPERATOR: {State.SETTLING, *_ENDINGS},
    State.RECORDING: {State.SETTLING, State.IDENTIFYING, *_ENDINGS},
    State.IDENTIFYING: {State.SETTLING, *_ENDINGS},
    State.PAUSED: {State.SETTLING, *_ENDINGS},
    State.STOPPING: _ENDINGS,
    State.FAULT: {State.STARTING, *_ENDINGS},
}

T = TypeVar("T")

# A procedure yields the state in which the service is to spend the next block.
Procedure = Generator[State, None, T]


class Trip(NamedTuple):
    """A limit's guard goes by the name of its quantity, such as `heave`."""

    guard: str
    reason: str

    @property
    def may_be_the_winds_doing(self) -> bool:
        return self.guard in (*QUANTITIES, "growth", "clipping")


class FaultError(WindrigError):
    """A procedure has found the rig unsafe, which latches a fault. No reset clears it for as long as it `persists`."""

    def __init__(self, reason: str, persists: Callable[[], bool] | None = None) -> None:
        super().__init__(reason)
        self.persists = persists
