"""A channel says how a sensor is wired, what it measures, and how its reading is scaled."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ..validation import Name, Positive, StrictModel

Measurand = Literal[
    "position", "sway", "load", "pressure", "dynamic_pressure", "temperature", "magnet_current", "other"
]
Terminals = Literal["default", "differential", "rse", "nrse"]

UNITS: dict[Measurand, str] = {
    "position": "m",
    "sway": "m",
    "load": "N",
    "pressure": "Pa",
    "dynamic_pressure": "Pa",
    "temperature": "degC",
    "magnet_current": "A",
    "other": "",
}


class _Channel(StrictModel):
    """value = gain * (reading - tare) + offset"""

    name: Name
    physical: str
    measures: Measurand
    gain: float
    offset: float = 0.0
    delay: Annotated[float, Field(ge=-1, le=1)] = 0.0
    x: float | None = None
    y: float = 0.0
    z: float = 0.0
    absolute: bool = False

    @property
    def device(self) -> str:
        return self.physical.partition("/")[0]

    @property
    def is_tared(self) -> bool:
        return self.measures in ("position", "sway", "load", "pressure") and not self.absolute

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if self.gain == 0:
            raise ValueError(f"'{self.name}' has a gain of 0. Give its calibration factor.")
        if self.measures == "position" and self.x is None:
            raise ValueError(f"'{self.name}' measures a position. Add x, in m downwind of the pitch axis.")
        if self.physical.count("/") != 1 or set(self.physical) & set(":,"):
            raise ValueError(f"'{self.name}': write physical as one device/channel, such as 'Dev1/ai0'.")
        return self


class EncoderChannel(_Channel):
    raw_unit: ClassVar[str] = "count"

    input: Literal["encoder"] = "encoder"
    a: str
    b: str


class VoltageChannel(_Channel):
    raw_unit: ClassVar[str] = "V"

    input: Literal["voltage"] = "voltage"
    range: Positive = 10.0
    terminals: Terminals = "default"


class BridgeChannel(_Channel):
    raw_unit: ClassVar[str] = "V/V"

    input: Literal["bridge"] = "bridge"
    range: Positive = 0.025
    excitation: Positive = 2.5
    resistance: Positive = 350.0


class PortChannel(_Channel):
    """A scanner's port, which has no analog input of its own."""

    raw_unit: str


Channel = Annotated[EncoderChannel | VoltageChannel | BridgeChannel, Field(discriminator="input")]
AnyChannel = Channel | PortChannel
