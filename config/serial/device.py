"""What all serial devices share."""

from typing import Annotated, Literal

from pydantic import Field

from ..units import TIME
from ..validation import StrictModel


class SerialDevice(StrictModel):
    port: str
    baud: Annotated[int, Field(ge=1200, le=4_000_000)] = 9600
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: Literal[1, 2] = 1
    timeout: Annotated[float, Field(gt=0, le=2), TIME] = 0.5
    unit: Annotated[int, Field(ge=1, le=247)] = 1
    local_echo: bool = False

    @property
    def address(self) -> str:
        return self.port
