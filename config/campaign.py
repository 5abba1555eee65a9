"""What `campaign.toml` holds: records that were made elsewhere."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..common.errors import suggest
from .quantities import Load, Motion
from .rig.model import Air, Section
from .steps import STEPS, PlainStep
from .validation import NonNegative, Positive, StrictModel

MAX_ANGLE = 0.8  # rad; no deck is tested at 46°, so more is a number in degrees


class Reading(StrictModel):
    """What a file leaves open."""

    rate: Positive | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None


class Mapped(StrictModel):
    """A file's column, by its name or its number from 1. Times `scale`, it is in `unit`, or else in SI."""

    column: str | int
    unit: str | None = None
    scale: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_name(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str | int) else given


class Sensor(Mapped):
    """It measures the position in the direction of heave, at x downwind of the axis."""

    x: float
    y: float = 0.0


class Record(StrictModel):
    """`file` may hold * and ?, and {wind} in place of the key."""

    file: Annotated[str, Field(min_length=1)]
    test: str
    wind: NonNegative | None = None
    pattern: str | None = None
    motion: Motion | None = None
    angle: float | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.test not in (tests := [test for test, step in STEPS.items() if step is not PlainStep]):
            raise ValueError(f"there is no test '{self.test}'. {suggest(self.test, tests)}")
        if (self.wind is None) != (self.file.count("{wind}") == 1):
            raise ValueError("give its wind once: as `wind`, or as {wind} in its file's name.")
        if not self.file.replace("\xa0", " ").isprintable():
            raise ValueError("a backslash in its file has become a control character. Write paths with /.")
        if self.test == "forced" and self.motion is None:
            raise ValueError("a forced record needs its motion. Add motion = 'heave', 'pitch' or 'sway'.")
        if self.angle is not None and abs(self.angle) > MAX_ANGLE:
            raise ValueError(f"an angle of {self.angle:g} is too large for radians. Multiply degrees by 0.0174533.")
        return self


class Campaign(StrictModel):
    format_version: Literal[1] = 1
    title: str = ""
    axes: Literal["heave-down", "heave-up"]
    model: Section
    air: Air = Air()
    reading: Reading = Reading()
    columns: dict[Literal["time"] | Motion | Load, Mapped] = Field(default_factory=dict)
    sensor: list[Sensor] = Field(default_factory=list)
    record: Annotated[list[Record], Field(min_length=1)]

    @model_validator(mode="after")
    def _sensors_give_pitch(self) -> Self:
        if self.sensor and len({sensor.x for sensor in self.sensor}) < 2:
            raise ValueError("heave and pitch need sensors at two different x. Add one, or correct x.")
        return self
