"""Which runs belong together. The schedule, the wind gate, the analyst and the analysis all ask these two values."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..common.errors import suggest
from .quantities import case_key, case_name
from .rig.model import ModelChanges, Section
from .steps import STEPS, Step

if TYPE_CHECKING:
    from .campaign import Record

CASE_KEYS = "configuration", "flow", "angle"  # the one that is most work to change comes first


@dataclass(frozen=True, eq=False)
class Case:
    """What was tested. Nothing is pooled across cases."""

    model: Section
    configuration: str | None = None
    flow: str | None = None
    angle: float = 0.0

    @classmethod
    def of(cls, step: "Step | Record", model: Section, configurations: Mapping[str, ModelChanges]) -> "Case":
        """A kind of test that spans angles has its angle in its `Setting`, and none here."""
        changes = getattr(step, "model", None) or configurations.get(step.configuration or "") or ModelChanges()
        angle = 0.0 if STEPS[step.test].spans_angles else step.angle or 0.0
        return cls(changes.applied_to(model), step.configuration, step.flow, angle)

    @property
    def key(self) -> str:
        return case_key(self.configuration, self.flow, self.angle)

    @property
    def name(self) -> str:
        return case_name(self.configuration, self.flow, self.angle)

    @property
    def labels(self) -> dict[str, str | float | None]:
        return {key: getattr(self, key) for key in CASE_KEYS}

    def shares_still_air_with(self, other: "Case") -> bool:
        """Neither the angle nor the flow changes what the model does without wind."""
        return (self.configuration, self.model) == (other.configuration, other.model)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and (self.key, self.model) == (other.key, other.model)

    def __hash__(self) -> int:
        return hash(self.key)


class Setting(NamedTuple):
    """What the repeats within a case have in common."""

    test: str
    wind: float
    pattern: str | None = None
    motion: str | None = None
    frequency: float | None = None
    amplitude: float | None = None
    angle: float | None = None
    added_mass: float = 0.0
    direction: Literal["up", "down"] | None = None

    @classmethod
    def of(cls, step: "Step | Record") -> "Setting":
        own = cls(**step.model_dump(include=set(cls._fields)))
        return own if own.spans_angles else own._replace(angle=None)

    @property
    def spans_angles(self) -> bool:
        return STEPS[self.test].spans_angles

    @property
    def reference(self) -> "Setting":
        """The same test of the bare model in still air, or the one that this builds on."""
        return self._replace(test=STEPS[self.test].builds_on or self.test, wind=0.0, added_mass=0.0, direction=None)

    @property
    def mounting(self) -> tuple[str, str | None, float | None]:
        """What the operator must rebuild if it changes."""
        return self.reference.test, self.motion, self.amplitude

    def refers_to(self, other: "Setting") -> bool:
        """Whether the other can serve as the still air of this one, though it may not be its very `reference`."""
        return (
            bool(self.wind)
            and other == other.reference
            and (other.test, other.motion) == (self.reference.test, self.motion)
        )


def unused_configurations(described: Iterable[str], used: Iterable[str | None]) -> Iterator[str]:
    """A label that is mistyped in one of its two places would silently get the masses of [model]."""
    labels = sorted(set(filter(None, used)))
    for label in (label for label in described if label not in labels):
        yield f"Nothing has the configuration '{label}', so its table is not used. {suggest(label, labels)}"
