"""What a user can choose about an analysis."""

from typing import Annotated, Literal

from pydantic import Field

from ..config.cases import Case
from ..config.quantities import case_key
from ..config.validation import Label, Positive, StrictModel
from .results import OfCase


class Options(StrictModel):
    method: str = "auto"
    min_r2: Annotated[float, Field(ge=0, le=1)] = 0.0
    amplitude: Positive | None = None
    convention: str = "scanlan"
    loads: Literal["auto", "balance", "pressures"] = "auto"
    rig: str | None = None  # a file with a corrected calibration
    angle: float | None = None
    configuration: Label | None = None
    flow: Label | None = None
    damping: Annotated[float, Field(gt=0, lt=0.5)] | None = None  # at which lock-in amplitudes are wanted
    is_forecast: bool = Field(default=False, exclude=True)  # a sweep needs a bound from its first wind on

    def selects(self, case: Case | OfCase, spans_angles: bool = False) -> bool:
        """A kind of test that spans angles is not selected by one."""
        angle = case.angle if self.angle is None or spans_angles else self.angle
        return case_key(case.configuration, case.flow, case.angle) == case_key(
            self.configuration or case.configuration, self.flow or case.flow, angle
        )
