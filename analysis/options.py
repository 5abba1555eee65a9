"""What a user can choose about an analysis."""

from typing import Annotated, Literal

from pydantic import Field

from ..config.validation import Positive, StrictModel


class Options(StrictModel):
    method: str = "auto"
    min_r2: Annotated[float, Field(ge=0, le=1)] = 0.0
    amplitude: Positive | None = None
    convention: str = "scanlan"
    loads: Literal["auto", "balance", "pressures"] = "auto"
    rig: str | None = None  # a file with a corrected calibration
    is_forecast: bool = Field(default=False, exclude=True)  # a sweep needs a bound from its first wind on
