"""What every result has in common."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, computed_field

from ...config.quantities import case_key, case_name

LONGEST_REPR = 300  # characters


class Result(BaseModel):
    """Unknown keys are ignored, so that an older client can read a newer service."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """A long list is only counted, and what is empty is left out."""
        for name, value in super().__repr_args__():
            if isinstance(value, list | dict) and len(repr(value)) > LONGEST_REPR:
                yield None, _Words(f"{name}=<{len(value)} of them>")
            elif value not in (None, "", [], {}):
                yield name, _Words(f"{value:.5g}") if isinstance(value, float) else value


class _Words(str):
    __repr__ = str.__str__


class OfCase(Result):
    """A result that says which case it belongs to. The angle is in radians."""

    configuration: str | None = None
    flow: str | None = None
    angle: float = 0.0

    @property
    def case_key(self) -> str:
        return case_key(self.configuration, self.flow, self.angle)

    @property
    def case_name(self) -> str:
        return case_name(self.configuration, self.flow, self.angle)


class Budgeted(OfCase):
    """Where uncertainties of the set-up are stated, `budget` has the std that each gives, and that of the `scatter`."""

    budget: dict[str, float] = Field(default_factory=dict)

    @computed_field
    @property
    def dominant(self) -> str | None:
        return max(self.budget, key=self.budget.__getitem__, default=None)
