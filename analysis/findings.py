"""What the pipeline asks of each kind of test."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from ..config.cases import Case, Setting
from ..config.rig import Uncertainty
from ..identification.aerodynamics import AerodynamicModel, Stated
from ..identification.joint import JointFit
from .options import Options
from .records.recordings import Recording
from .results import (
    AmplitudeCurve,
    Curve,
    Derivative,
    FlutterResult,
    RationalEntry,
    RigForces,
    RunResult,
    StaticPoint,
    SystemResult,
    Twist,
)
from .results.responses import LockIn, ObservedOnset, ResponseRow, ResponseSpectrum
from .results.rows import TapShare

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
    response: list[ResponseRow] = field(default_factory=list)
    spectra: list[ResponseSpectrum] = field(default_factory=list)
    vortex: list[LockIn] = field(default_factory=list)
    onsets: list[ObservedOnset] = field(default_factory=list)
    tap_shares: list[TapShare] = field(default_factory=list)
    systems: list[SystemResult] = field(default_factory=list)
    rig_forces: list[RigForces] = field(default_factory=list)
    amplitude_curves: list[AmplitudeCurve] = field(default_factory=list)
    stated: Stated = field(default_factory=Stated)
    static: list[StaticPoint] = field(default_factory=list)
    checks: dict[str, float | None] = field(default_factory=dict)
    flutter: FlutterResult | None = None
    air: AerodynamicModel | None = None  # where one model was fitted to all steps
    warnings: list[str] = field(default_factory=list)
    unreferenced: list[str] = field(default_factory=list)
    joint: JointFit | None = None
    has_failed: bool = False
    left_out: dict[str, str] = field(default_factory=dict)  # a reason, by the recording's name


@dataclass
class Group(Generic[Fit]):
    """One kind of test in one case. `lenders` are the cases whose still air it takes.

    `earlier` is what was found in the same case before its latest runs, which may give a better start.
    """

    case: Case
    test: str
    fits: dict[Setting, list[Fit]] = field(default_factory=dict)
    lenders: list[Case] = field(default_factory=list)
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    earlier: Findings | None = None

    @property
    def has_wind(self) -> bool:
        return any(setting.wind for setting in self.fits)

    def references_for(self, setting: Setting) -> dict[Setting, list[Fit]]:
        return {other: fits for other, fits in self.fits.items() if setting.refers_to(other)}


class TestAnalysis(Protocol[Fit]):
    """A module with these names. It is handed 'auto' in place of a method that is not its own."""

    @property
    def METHODS(self) -> Collection[str]: ...
    def measure(self, recording: Recording, options: Options) -> Measured[Fit]: ...
    def aggregate(self, group: Group[Fit], options: Options, progress: Progress) -> Findings: ...
