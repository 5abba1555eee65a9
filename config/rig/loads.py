"""The balances that weigh the model's loads."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ..quantities import Load
from ..units import FREQUENCY, TIME
from ..validation import Name, Positive, StrictModel


class Balance(StrictModel):
    """Each load is its row of factors times the channels' values."""

    channels: Annotated[list[Name], Field(min_length=1)]
    matrix: Annotated[dict[Load, list[float]], Field(min_length=1)]

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        for load, row in self.matrix.items():
            if len(row) != len(self.channels):
                raise ValueError(f"{load} has {len(row)} factors. Give one per channel, {len(self.channels)}.")
        return self


class LoadSettings(StrictModel):
    duration: Annotated[Positive, TIME] = 20.0
    resonance: dict[Load, Annotated[Positive, FREQUENCY]] = Field(default_factory=dict)
    balances: dict[Name, Balance] = Field(default_factory=dict)

    @property
    def weighed(self) -> list[Load]:
        return list(dict.fromkeys(load for balance in self.balances.values() for load in balance.matrix))

    @model_validator(mode="after")
    def _weighs_alike(self) -> Self:
        for name, balance in self.balances.items():
            for load in set(self.weighed).difference(balance.matrix):
                raise ValueError(f"'{name}' has no row for {load}. Add one, of zeros if it carries none.")
        return self
