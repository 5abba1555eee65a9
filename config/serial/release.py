"""The magnets that hold the model, and the relay board that drops it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...common.errors import suggest
from ..units import LENGTH, TIME
from ..validation import Name, Positive, StrictModel
from .device import SerialDevice


class Magnet(StrictModel):
    relay: Annotated[int, Field(ge=1)]
    x: Annotated[float, LENGTH]
    y: Annotated[float, LENGTH] = 0.0


class Pattern(StrictModel):
    """Which magnets hold the model, and how far they lift it."""

    magnets: Annotated[list[Name], Field(min_length=1)]
    lift: Annotated[Positive, LENGTH]


class Release(SerialDevice):
    board: Literal["modbus", "numato"]
    relays: Literal[4, 8, 16, 32] = 8
    max_on_time: Annotated[Positive, TIME] = 300.0
    duration: Annotated[Positive, TIME] = 20.0
    magnets: Annotated[dict[Name, Magnet], Field(min_length=1)]
    patterns: Annotated[dict[Name, Pattern], Field(min_length=1)]

    def relays_of(self, pattern: str) -> frozenset[int]:
        return frozenset(self.magnets[name].relay for name in self.patterns[pattern].magnets)

    @model_validator(mode="after")
    def _is_wired_consistently(self) -> Self:
        for name, magnet in self.magnets.items():
            if magnet.relay > self.relays:
                raise ValueError(f"magnet '{name}' is on relay {magnet.relay}. Use 1 to {self.relays}.")
        for name, pattern in self.patterns.items():
            for unknown in set(pattern.magnets) - set(self.magnets):
                raise ValueError(f"pattern '{name}' has no magnet '{unknown}'. {suggest(unknown, self.magnets)}")
        return self
