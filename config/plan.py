"""What `plan.toml` holds: the steps of a campaign, in order, and how a sweep treats them."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from .cases import CASE_KEYS
from .rig.model import ModelChanges
from .steps import STEPS
from .units import RATIO
from .validation import Label, StrictModel

MAX_STEPS = 2000  # weeks of tunnel time, so more is a slip


class Policy(StrictModel):
    predict: bool = True
    share: Annotated[float, Field(gt=0, le=1), RATIO] = 0.85
    retries: Annotated[int, Field(ge=0, le=20)] = 2
    min_r2: Annotated[float, Field(ge=0, le=1)] = 0.8
    precision: Annotated[float, Field(gt=0, lt=1), RATIO] | None = None


class Plan(StrictModel):
    """Only a rig can tell whether a step makes sense, so here they are plain tables."""

    format_version: Literal[1] = 1
    sweep: Policy = Policy()
    configuration: dict[Label, ModelChanges] = Field(default_factory=dict)
    step: Annotated[list[dict[str, Any]], Field(min_length=1)]

    def expanded(self) -> Iterator[dict[str, Any]]:
        """A key that holds a list stands for one step per value. The case's keys vary slowest, and the last fastest."""
        for table in map(_with_the_case_first, self.step):
            for values in product(*_choices(table)):
                yield dict(zip(table, values, strict=True))

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        counts = [math.prod(map(len, _choices(table))) for table in self.step]
        if not all(counts):
            raise ValueError(f"step[{counts.index(0) + 1}] has an empty list. Fill it, or remove that step.")
        if sum(counts) > MAX_STEPS:
            raise ValueError(f"more than {MAX_STEPS} steps. Split the plan.")
        return self


def _choices(table: dict[str, Any]) -> list[list[Any]]:
    return [value if isinstance(value, list) else [value] for value in table.values()]


def _with_the_case_first(table: dict[str, Any]) -> dict[str, Any]:
    kind = STEPS.get(str(table.get("test")))
    outer = (key for key in CASE_KEYS if key in table and not (key == "angle" and kind and kind.spans_angles))
    return dict.fromkeys(outer) | table
