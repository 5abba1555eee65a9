"""Which runs belong together. The schedule, the analyst and the analysis all ask these two values."""

from typing import NamedTuple

from .rig.model import Section
from .validation import StrictModel


class Case(StrictModel):
    """What was tested. Nothing is pooled across cases."""

    model: Section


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

    @classmethod
    def of(cls, step_or_record: StrictModel) -> "Setting":
        return cls(**step_or_record.model_dump(include=set(cls._fields)))

    @property
    def reference(self) -> "Setting":
        """The same test of the bare model in still air."""
        return self._replace(wind=0.0, added_mass=0.0)

    @property
    def mounting(self) -> tuple[str, str | None, float | None]:
        """What the operator must rebuild if it changes."""
        return self.test, self.motion, self.amplitude

    def refers_to(self, other: "Setting") -> bool:
        """Whether the other can serve as the still air of this one, though it may not be its very `reference`."""
        return bool(self.wind) and other == other.reference and (other.test, other.motion) == (self.test, self.motion)
