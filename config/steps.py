"""What a client can ask for: one step of one kind of test."""

from importlib import import_module
from math import isclose, log
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import Field, model_validator

from .quantities import Motion
from .rig.model import ModelChanges
from .units import ANGLE, FREQUENCY, LENGTH, MASS, RATIO, SPEED, TIME, unit_of_motion
from .validation import Label, Name, NonNegative, Note, Positive, StrictModel

COARSE_RISE = 1.07  # of a search for lock-in; no range that matters is narrower
SEARCH_RANGE_STEPS, TYPICAL_SETTLING = (
    20,
    (120.0, 50.0),
)  # for estimates: up and down a range, and s alone or in a search
STILL_AIR_REPEATS = 2  # for a response test
MAX_ANGLE = 0.8  # rad; no deck is tested at 46°, so more is a number in degrees


def require_radians(angle: float | None) -> None:
    if angle is not None and abs(angle) > MAX_ANGLE:
        raise ValueError(f'an angle of {angle:g} is too large for radians. For degrees, write "{angle:g} deg".')


class _Step(StrictModel):
    """`model` is what differs in its configuration. A plan's [configuration] fills it in."""

    spans_angles: ClassVar[bool] = False
    builds_on: ClassVar[str | None] = None  # the kind of test that gives it its still air, and is analysed with it

    wind: Annotated[NonNegative, SPEED]
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    duration: Annotated[float, Field(ge=1, le=3600), TIME] | None = None
    angle: Annotated[float, ANGLE] = 0.0
    configuration: Label | None = None
    flow: Label | None = None
    note: Note = ""
    model: ModelChanges | None = None

    @property
    def expected_seconds(self) -> float:
        """Of one repeat's recording."""
        return self.duration or 0.0

    def in_still_air(self) -> dict[str, Any]:
        """The request for the step that serves as this one's reference."""
        return self.model_dump(exclude={"note", "past_onset"}) | {"wind": 0.0}

    def approached_from(self, wind: float) -> Self:
        """The step as it is run after that wind."""
        return self

    @model_validator(mode="after")
    def _has_a_likely_angle(self) -> Self:
        require_radians(None if self.spans_angles else self.angle)
        return self


class DecayStep(_Step):
    test: Literal["decay"] = "decay"
    pattern: Name | None = None
    past_onset: bool = False
    added_mass: Annotated[NonNegative, MASS] = 0.0
    added_radius: Annotated[NonNegative, LENGTH] = 0.0


class ForcedStep(_Step):
    test: Literal["forced"] = "forced"
    motion: Motion
    frequency: Annotated[Positive, FREQUENCY]
    amplitude: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_units(cls, given: Any) -> Any:
        return unit_of_motion(given.get("motion")).converted(given, "amplitude") if isinstance(given, dict) else given


class StaticStep(_Step):
    spans_angles: ClassVar[bool] = True

    test: Literal["static"] = "static"


class ResponseStep(_Step):
    """The free model is recorded until it is steady, unless a `duration` is given.

    With `up_to`, a sweep searches for lock-in from `wind` up to there, and back. `precision` is that of a random
    response's RMS. With a `pattern`, the step starts from that release.
    """

    builds_on: ClassVar[str | None] = "decay"

    test: Literal["response"] = "response"
    up_to: Annotated[Positive, SPEED] | None = None
    time_limit: Annotated[float, Field(ge=10, le=3600), TIME] = 300.0
    precision: Annotated[float, Field(gt=0, le=0.5), RATIO] = 0.1
    pattern: Name | None = None
    past_onset: bool = False
    direction: Literal["up", "down"] | None = None

    @property
    def expected_seconds(self) -> float:
        """A search is taken to find two lock-in ranges."""
        steps = (
            2 * SEARCH_RANGE_STEPS + 1.5 * log(self.up_to / self.wind) / log(COARSE_RISE)
            if self.up_to and self.wind
            else 0
        )
        return (steps or 1) * (self.duration or min(self.time_limit, TYPICAL_SETTLING[bool(steps)]))

    def in_still_air(self) -> dict[str, Any]:
        case = self.model_dump(include={"angle", "configuration", "flow", "model", "pattern"})
        return case | {"test": self.builds_on, "wind": 0.0, "repeats": STILL_AIR_REPEATS}

    def approached_from(self, wind: float) -> Self:
        direction = None if self.pattern or isclose(wind, self.wind) else "up" if self.wind > wind else "down"
        return self.model_copy(update={"direction": self.direction or direction})


class PlainStep(_Step):
    """A recording for a calibration, after the operator has done what `text` says."""

    test: Literal["plain"] = "plain"
    action: Literal["pose", "apply", "restore", "zero", "set_wind"] | None = None
    text: Annotated[str, Field(max_length=300)] = ""
    value: float | str | None = None


Step = Annotated[DecayStep | ForcedStep | StaticStep | ResponseStep | PlainStep, Field(discriminator="test")]

STEPS: dict[str, type[Step]] = {kind.model_fields["test"].default: kind for kind in get_args(get_args(Step)[0])}


def modules_of_kinds(package: str) -> dict[str, Any]:
    """A layer's table of the kinds of test: its package has a module of each kind's name."""
    return {test: import_module(f".{test}", package) for test in STEPS}
