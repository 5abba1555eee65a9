"""The section model and the air around it."""

from typing import Annotated

from pydantic import Field

from ..validation import Positive, StrictModel

Point = tuple[float, float]


class Section(StrictModel):
    """Mass and inertia are those of everything that oscillates, not per metre. Only decays need them."""

    width: Annotated[float, Field(gt=0, lt=100)]
    span: Positive
    mass: Positive | None = None
    inertia: Positive | None = None


class Model(Section):
    """The outline's corners are (x, z), with z down, in order around the section."""

    mass: Positive = Field(...)  # pyright: ignore[reportIncompatibleVariableOverride]
    inertia: Positive = Field(...)  # pyright: ignore[reportIncompatibleVariableOverride]
    outline: Annotated[tuple[Point, ...], Field(min_length=3)] | None = None
    strouhal: Positive | None = None


class Air(StrictModel):
    """A stated density wins; otherwise it follows from the rest, and from a thermometer if there is one."""

    density: Annotated[float, Field(gt=0, lt=2000)] | None = None
    pressure: Annotated[float, Field(ge=50_000, le=120_000)] = 101_325.0
    temperature: Annotated[float, Field(ge=-40, le=80)] = 20.0
    humidity: Annotated[float, Field(ge=0, le=1)] = 0.5
