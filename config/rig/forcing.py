"""The cranks that drive the model."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ...common.errors import suggest
from ..quantities import Motion
from ..serial.drives import CrankDrive
from ..validation import Name, Positive, StrictModel


class Crank(StrictModel):
    drive: Name
    amplitude: Positive
    max_acceleration: Positive


class Forcing(StrictModel):
    min_frequency: Positive
    max_frequency: Positive
    settle: Annotated[float, Field(ge=1, le=600)] = 3.0
    drives: Annotated[dict[Name, CrankDrive], Field(min_length=1)]
    cranks: Annotated[dict[Motion, Crank], Field(min_length=1)]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for motion, crank in self.cranks.items():
            if crank.drive not in self.drives:
                raise ValueError(f"{motion} has no drive '{crank.drive}'. {suggest(crank.drive, self.drives)}")
        lines = {(drive.port, drive.baud, drive.parity, drive.stop_bits) for drive in self.drives.values()}
        if len(lines) > len({drive.port for drive in self.drives.values()}):
            raise ValueError("drives on one port differ in baud, parity or stop_bits. Give them the same.")
        return self
