"""What a client can ask for: one step of one kind of test."""

from importlib import import_module
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import Field, model_validator

from .quantities import Motion
from .rig.model import ModelChanges
from .units import ANGLE, FREQUENCY, LENGTH, MASS, SPEED, TIME, unit_of_motion
from .validation import Label, Name, NonNegative, Note, Positive, StrictModel

MAX_ANGLE = 0.8  # rad; no deck is tested at 46°, so more is a number in degrees


def require_radians(angle: float | None) -> None:
    if angle is not None and abs(angle) > MAX_ANGLE:
        raise ValueError(f'an angle of {angle:g} is too large for radians. For degrees, write "{angle:g} deg".')


class _Step(StrictModel):
    """`model` is what differs in its configuration. A plan's [configuration] fills it in."""

    spans_angles: ClassVar[bool] = False

    wind: Annotated[NonNegative, SPEED]
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    duration: Annotated[float, Field(ge=1, le=3600), TIME] | None = None
    angle: Annotated[float, ANGLE] = 0.0
    configuration: Label | None = None
    flow: Label | None = None
    note: Note = ""
    model: ModelChanges | None = None

    def in_still_air(self) -> Self:
        """The step that serves as this one's reference."""
        return self.model_copy(update={"wind": 0.0, "note": ""})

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

    def in_still_air(self) -> Self:
        return super().in_still_air().model_copy(update={"past_onset": False})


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


class PlainStep(_Step):
    """A recording for a calibration, after the operator has done what `text` says."""

    test: Literal["plain"] = "plain"
    action: Literal["pose", "apply", "restore", "zero", "set_wind"] | None = None
    text: Annotated[str, Field(max_length=300)] = ""
    value: float | str | None = None


Step = Annotated[DecayStep | ForcedStep | StaticStep | PlainStep, Field(discriminator="test")]

STEPS: dict[str, type[Step]] = {kind.model_fields["test"].default: kind for kind in get_args(get_args(Step)[0])}


def modules_of_kinds(package: str) -> dict[str, Any]:
    """A layer's table of the kinds of test: its package has a module of each kind's name."""
    return {test: import_module(f".{test}", package) for test in STEPS}
