"""What a client can ask for: one step of one kind of test."""

from importlib import import_module
from typing import Annotated, Any, Literal, get_args

from pydantic import Field

from .quantities import Motion
from .validation import Name, NonNegative, Positive, StrictModel


class _Step(StrictModel):
    wind: NonNegative
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    duration: Annotated[float, Field(ge=1, le=3600)] | None = None


class DecayStep(_Step):
    test: Literal["decay"] = "decay"
    pattern: Name | None = None
    past_onset: bool = False
    added_mass: NonNegative = 0.0
    added_radius: NonNegative = 0.0


class ForcedStep(_Step):
    test: Literal["forced"] = "forced"
    motion: Motion
    frequency: Positive
    amplitude: Positive | None = None


class StaticStep(_Step):
    test: Literal["static"] = "static"
    angle: float = 0.0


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
