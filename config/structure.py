"""What a structure file holds: a section, or a whole bridge by its modes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .validation import Positive, StrictModel


class Oscillator(StrictModel):
    """For a section the mass is per metre, and in pitch it is the inertia."""

    mass: Positive
    frequency: Positive
    damping: Annotated[float, Field(ge=0, le=0.5)]


class BridgeMode(Oscillator):
    """The mass is the modal mass, for the shape as given."""

    shape: str
    name: str = ""


class Structure(StrictModel):
    format_version: Literal[1] = 1
    title: str = ""
    axes: Literal["heave-down", "heave-up"] | None = None
    width: Positive
    density: Positive | None = None
    heave: Oscillator | None = None
    pitch: Oscillator | None = None
    sway: Oscillator | None = None
    mode: list[BridgeMode] = Field(default_factory=list, max_length=200)

    @property
    def motions(self) -> dict[str, Oscillator]:
        return {name: motion for name in ("heave", "pitch", "sway") if (motion := getattr(self, name))}

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if bool(self.motions) == bool(self.mode):
            raise ValueError("give either a section, by [heave], [pitch] and [sway], or a bridge, by [[mode]].")
        if self.mode and not self.axes:
            raise ValueError("the sign of the shapes' heave is unknown. Add axes = 'heave-up' or 'heave-down'.")
        return self
