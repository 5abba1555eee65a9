"""How well the set-up is known. Each key is one standard deviation."""

from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from ..units import RATIO, TIME, Unit
from ..validation import NonNegative, StrictModel

DIMENSIONS = {"mass": "mass", "inertia": "inertia", "width": "length", "density": "density", "wind": "speed"}


class Spread(StrictModel):
    """It is typed as a share, such as "1 %", or as a quantity."""

    share: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    amount: NonNegative = 0.0

    def share_of(self, value: float | None) -> float:
        return self.share + (self.amount / value if value else 0.0)


class Uncertainty(StrictModel):
    """`delay` is that of the loads against the motion, or in a decay that of the pitch against the heave."""

    mass: Spread = Spread()
    inertia: Spread = Spread()
    width: Spread = Spread()
    density: Spread = Spread()
    wind: Spread = Spread()
    delay: Annotated[float, Field(ge=0, le=0.1), TIME] = 0.0

    @field_validator(*DIMENSIONS, mode="before")
    @classmethod
    def _as_typed(cls, given: Any, field: ValidationInfo) -> Any:
        if isinstance(given, str) and given.rstrip().endswith("%"):
            return {"share": RATIO.convert(given)}
        return (
            {"amount": Unit(DIMENSIONS[field.field_name or ""]).convert(given)}
            if isinstance(given, str | int | float)
            else given
        )
