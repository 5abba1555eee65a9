"""What the pipeline asks of each kind of test."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from ..config.cases import Case, Setting
from ..identification.aerodynamics import AerodynamicModel
from .options import Options
from .records.recordings import Recording
from .results import Curve, Derivative, FlutterResult, RationalEntry, RunResult, StaticPoint, Twist

Fit = TypeVar("Fit")

# Hears what is being done, and the share of it that is.
Progress = Callable[[str, float], None]


def quietly(activity: str, share: float) -> None:
    """A `Progress` that shows nothing."""


@dataclass(frozen=True)
class Measured(Generic[Fit]):
    """What one recording gave: its result, and a fit for each of its repeats."""

    result: RunResult
    fits: list[Fit] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class Findings:
    """What one kind of test says of one case. Derivatives are in `scanlan`, with a list for each step."""

    steps: list[list[Derivative]] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    rational: list[RationalEntry] = field(default_factory=list)
    twist: list[Twist] = field(default_factory=list)
    static: list[StaticPoint] = field(default_factory=list)
    checks: dict[str, float | None] = field(default_factory=dict)
    flutter: FlutterResult | None = None
    air: AerodynamicModel | None = None  # where one model was fitted to all steps
    warnings: list[str] = field(default_factory=list)
    unreferenced: list[str] = field(default_factory=list)
    has_failed: bool = False
    left_out: dict[str, str] = field(default_factory=dict)  # a reason, by the recording's name


class TestAnalysis(Protocol[Fit]):
    """A module with these names. It is handed 'auto' in place of a method that is not its own."""

    @property
    def METHODS(self) -> Collection[str]: ...
    def measure(self, recording: Recording, options: Options) -> Measured[Fit]: ...
    def aggregate(
        self, case: Case, fits: Mapping[Setting, list[Fit]], options: Options, progress: Progress
    ) -> Findings: ...
