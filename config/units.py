"""Keys that may be typed with a unit, such as `lift = "20 mm"`. A bare number has the dimension's own unit."""

from dataclasses import dataclass
from typing import Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from ..common.units import own_unit, parse_quantity


@dataclass(frozen=True)
class Unit:
    """It marks a field, as in `Annotated[Positive, LENGTH]`."""

    dimension: str

    def convert(self, given: Any) -> Any:
        return parse_quantity(given, self.dimension) if isinstance(given, str) else given

    def converted(self, table: Any, key: str) -> Any:
        """A table with one key converted, for a key whose dimension depends on another."""
        try:
            return {**table, key: self.convert(table[key])} if isinstance(table, dict) and key in table else table
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.convert, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(schema) | {"unit": own_unit(self.dimension)}


LENGTH, ANGLE, TIME, FREQUENCY, SPEED = map(Unit, ("length", "angle", "time", "frequency", "speed"))
MASS, INERTIA, FORCE, MOMENT, DENSITY = map(Unit, ("mass", "inertia", "force", "moment", "density"))
VOLTAGE, ROTATION, RATIO = map(Unit, ("voltage", "rotation", "ratio"))


def unit_of_motion(motion: object) -> Unit:
    return ANGLE if motion == "pitch" else LENGTH
