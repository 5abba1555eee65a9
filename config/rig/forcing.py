"""The cranks that drive the model."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from ...common.errors import suggest
from ..quantities import Motion
from ..serial.drives import CrankDrive
from ..units import FREQUENCY, TIME, Unit, unit_of_motion
from ..validation import Name, Positive, StrictModel


class Crank(StrictModel):
    drive: Name
    amplitude: Positive
    max_acceleration: Positive


class Forcing(StrictModel):
    min_frequency: Annotated[Positive, FREQUENCY]
    max_frequency: Annotated[Positive, FREQUENCY]
    settle: Annotated[float, Field(ge=1, le=600), TIME] = 3.0
    drives: Annotated[dict[Name, CrankDrive], Field(min_length=1)]
    cranks: Annotated[dict[Motion, Crank], Field(min_length=1)]

    @field_validator("cranks", mode="before")
    @classmethod
    def _with_units(cls, cranks: Any) -> Any:
        def converted(motion: str, crank: Any) -> Any:
            acceleration = Unit("angular acceleration" if motion == "pitch" else "acceleration")
            return acceleration.converted(unit_of_motion(motion).converted(crank, "amplitude"), "max_acceleration")

        return (
            {motion: converted(motion, each) for motion, each in cranks.items()} if isinstance(cranks, dict) else cranks
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for motion, crank in self.cranks.items():
            if crank.drive not in self.drives:
                raise ValueError(f"{motion} has no drive '{crank.drive}'. {suggest(crank.drive, self.drives)}")
        lines = {(drive.port, drive.baud, drive.parity, drive.stop_bits) for drive in self.drives.values()}
        if len(lines) > len({drive.port for drive in self.drives.values()}):
            raise ValueError("drives on one port differ in baud, parity or stop_bits. Give them the same.")
        return self
