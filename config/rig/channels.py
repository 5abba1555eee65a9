"""A channel says how a sensor is wired, what it measures, and how its reading is scaled."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ...common.units import factor, own_unit, split_quantity
from ..units import LENGTH, TIME, VOLTAGE, Unit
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


DIMENSIONS = {"m": "length", "N": "force", "Pa": "pressure", "degC": "temperature", "A": "current"}
RAW_DIMENSIONS = {"V": "voltage", "V/V": "bridge ratio", "count": "count"}


class _Channel(StrictModel):
    """value = gain * (reading - tare) + offset"""

    name: Name
    physical: str
    measures: Measurand
    gain: float
    offset: float = 0.0
    delay: Annotated[float, Field(ge=-1, le=1), TIME] = 0.0
    x: Annotated[float, LENGTH] | None = None
    y: Annotated[float, LENGTH] = 0.0
    z: Annotated[float, LENGTH] = 0.0
    absolute: bool = False

    @property
    def device(self) -> str:
        return self.physical.partition("/")[0]

    @property
    def is_tared(self) -> bool:
        return self.measures in ("position", "sway", "load", "pressure") and not self.absolute

    @model_validator(mode="before")
    @classmethod
    def _with_units(cls, given: Any) -> Any:
        """A gain may be typed as "20 mm/V", and an offset as "2 mm"."""
        measures = given.get("measures") if isinstance(given, dict) else None
        dimension = next((DIMENSIONS.get(unit) for name, unit in UNITS.items() if name == measures), None)
        if dimension and isinstance(gain := given.get("gain"), str) and "/" in gain:
            (number, unit), raw_unit = split_quantity(gain), getattr(cls, "raw_unit", "V")
            above, _, below = unit.partition("/")
            sizes = factor(dimension, above), factor(RAW_DIMENSIONS[raw_unit], below.strip("() "))
            if not (sizes[0] and sizes[1]):
                raise ValueError(
                    f"the gain's unit '{unit}' does not suit it. Use one like {own_unit(dimension)}/{raw_unit}."
                )
            given = given | {"gain": number * sizes[0] / sizes[1]}
        return Unit(dimension).converted(given, "offset") if dimension else given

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
    range: Annotated[Positive, VOLTAGE] = 10.0
    terminals: Terminals = "default"


class BridgeChannel(_Channel):
    raw_unit: ClassVar[str] = "V/V"

    input: Literal["bridge"] = "bridge"
    range: Annotated[Positive, Unit("bridge ratio")] = 0.025
    excitation: Annotated[Positive, VOLTAGE] = 2.5
    resistance: Annotated[Positive, Unit("resistance")] = 350.0


class PortChannel(_Channel):
    """A scanner's port, which has no analog input of its own."""

    raw_unit: str


Channel = Annotated[EncoderChannel | VoltageChannel | BridgeChannel, Field(discriminator="input")]
AnyChannel = Channel | PortChannel
