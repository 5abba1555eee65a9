"""Results, as clients and `--json` get them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, computed_field
from typing_extensions import TypedDict

from ..common.errors import InputError, suggest
from ..config.quantities import case_key, case_name
from .tables import TABLES, as_columns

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


class FittedSignal(Result):
    """offset + Σ Re(amplitude · exp(pole · t)), with t from the window's start. Each amplitude is (Re, Im)."""

    name: str
    offset: float
    amplitudes: list[tuple[float, float]]


def fitted_signals(names: Iterable[str], offsets: Iterable[float], amplitudes: Iterable[Any]) -> list[FittedSignal]:
    return [
        FittedSignal(name=name, offset=offset, amplitudes=[(each.real, each.imag) for each in own])
        for name, offset, own in zip(names, offsets, amplitudes, strict=False)
    ]


class AmplitudeLevel(Result):
    amplitude: float
    frequency: float
    damping: float
    frequency_std: float
    damping_std: float


class ModeResult(Result):
    frequency: float
    damping: float
    frequency_std: float
    damping_std: float
    motion: str | None = None
    levels: list[AmplitudeLevel] = Field(default_factory=list)


class DecayResult(Result):
    start: float
    length: float
    r2: float
    method: str
    modes: list[ModeResult]
    signals: list[FittedSignal] = Field(default_factory=list)  # with an amplitude for each mode


class Budgeted(OfCase):
    """Where uncertainties of the set-up are stated, `budget` has the std that each gives, and that of the `scatter`."""

    budget: dict[str, float] = Field(default_factory=dict)

    @computed_field
    @property
    def dominant(self) -> str | None:
        return max(self.budget, key=self.budget.__getitem__, default=None)


class Derivative(Budgeted):
    """`amplitude` is that of a forced motion, in m or rad."""

    name: str
    wind: float
    reduced_velocity: float
    value: float
    std: float
    repeats: int
    method: str
    step: int = 0
    amplitude: float | None = None


class Curve(OfCase):
    name: str
    reduced_velocity: list[float]
    value: list[float]
    std: list[float]


class ModeCurve(Result):
    mode: str
    frequency: list[float]
    damping: list[float]


class FlutterResult(Budgeted):
    """`speed` is None if all is stable up to `searched`. docs/flutter.md explains each key."""

    speed: float | None = None
    frequency: float | None = None
    speed_std: float | None = None
    lower: float | None = None
    upper: float | None = None
    searched: float
    is_known: bool = True
    mode: str | None = None
    amplitude_ratio: float | None = None
    phase: float | None = None
    centre: float | None = None
    divergence: float | None = None
    torsional: float | None = None
    damping_trend: float | None = None
    margin: float | None = None
    solver: str
    winds: list[float]
    curves: list[ModeCurve]
    warnings: list[str]


class StructureFlutter(FlutterResult):
    """The case with the lowest speed, and all `cases`. `amplitudes` are those of the forced tests that were used."""

    amplitudes: dict[str, float] = Field(default_factory=dict)
    cases: list["StructureFlutter"] = Field(default_factory=list)


class Twist(OfCase):
    """The mean pitch in this wind, beyond the angle that was set."""

    wind: float
    twist: float


class RigForces(OfCase):
    """The rig's own force against one motion x, over the whole span, in SI units:

        friction · sign(x') + drag · |x'| x' + stiffening · x³

    `frequency` and `damping` are those of the linear part in still air.
    """

    motion: str
    friction: float
    friction_std: float
    drag: float
    drag_std: float
    stiffening: float
    stiffening_std: float
    frequency: float
    frequency_std: float
    damping: float
    damping_std: float


class ModeShape(Result):
    """Each motion's amplitude over that of the mode's own `motion`, with lengths in widths, and its lead in rad."""

    motion: str
    frequency: float
    damping: float
    ratios: list[float]
    phases: list[float]


class SystemResult(OfCase):
    """q'' + C q' + K q = 0, for the `motions` in m and rad, as the repeats of one step give it."""

    wind: float
    motions: list[str]
    stiffness: list[list[float]]
    stiffness_std: list[list[float]]
    damping: list[list[float]]
    damping_std: list[list[float]]
    modes: list[ModeShape]


class LimitCycle(Result):
    amplitude: float
    is_stable: bool


class AmplitudeCurve(OfCase):
    """One mode of one step against its amplitude. `air_damping` is less that of still air at the same amplitude.

    With one motion free, `derivative` is the H1, A2 or P1 that this gives.
    """

    wind: float
    motion: str
    amplitude: list[float]
    frequency: list[float]
    damping: list[float]
    damping_std: list[float]
    air_damping: list[float] = Field(default_factory=list)
    derivative: list[float] = Field(default_factory=list)
    limit_cycles: list[LimitCycle] = Field(default_factory=list)


class ForcedResult(Result):
    """`distortion` is the harmonics' share in the motion, and in each load beyond the crank's own.

    `load_phase` is by how much the motion's own load leads it.
    """

    motion: str
    frequency: float
    amplitude: float
    loads: str
    distortion: dict[str, float]
    load_phase: float | None = None
    signals: list[FittedSignal] = Field(default_factory=list)  # with an amplitude for each harmonic, from the first


class RationalEntry(OfCase):
    """One entry of Q(p) = a0 + a1 p + Σ f p / (p + lag), always in the `scanlan` convention."""

    load: str
    motion: str
    a0: float
    a1: float
    f: list[float]
    lags: list[float]
    amplitude: float | None = None

    @classmethod
    def of(cls, load: str, motion: str, terms: Sequence[float], lags: Sequence[float]) -> Self:
        """From the terms of a `RationalFunction`, by rising lag."""
        rising = sorted(zip(lags, terms[3:], strict=True))
        return cls(load=load, motion=motion, a0=terms[0], a1=terms[1], f=[f for _, f in rising], lags=sorted(lags))


class Coefficient(Result):
    value: float
    std: float


class TapResult(Result):
    name: str
    x: float
    z: float
    mean: float
    rms: float


class StaticPoint(OfCase):
    """Slopes are per radian. They, and the checks that follow from them, need a second angle."""

    wind: float
    repeats: int
    coefficients: dict[str, Coefficient]
    slopes: dict[str, Coefficient]
    den_hartog: Coefficient | None = None
    can_gallop: bool | None = None
    can_diverge: bool | None = None
    divergence_factor: float | None = None
    strouhal: float | None = None
    pressures: list[TapResult] = Field(default_factory=list)


class RunResult(OfCase):
    file: str
    note: str = ""
    test: str | None = None
    wind: float | None = None
    density: float | None = None
    added_mass: float = 0.0
    decays: list[DecayResult] = Field(default_factory=list)
    forced: ForcedResult | None = None
    mean_readings: dict[str, float] = Field(default_factory=dict)
    mean_loads: dict[str, float] = Field(default_factory=dict)
    problem: str | None = None

    @property
    def left_out_warning(self) -> str | None:
        return self.problem and f"{self.file} is left out. {self.problem}"


class ModelSummary(TypedDict, total=False):
    width: float
    span: float
    depth: float | None
    mass: float | None
    inertia: float | None
    outline: Sequence[tuple[float, float]] | None
    strouhal: float | None


class Rows(Result):
    """The lists that each case has, and that the top level has for all cases together."""

    derivatives: list[Derivative] = Field(default_factory=list)
    curves: list[Curve] = Field(default_factory=list)
    rational: list[RationalEntry] = Field(default_factory=list)
    twist: list[Twist] = Field(default_factory=list)
    systems: list[SystemResult] = Field(default_factory=list)
    rig_forces: list[RigForces] = Field(default_factory=list)
    amplitude_curves: list[AmplitudeCurve] = Field(default_factory=list)


class CaseResult(Rows, OfCase):
    flutter: FlutterResult | None = None
    checks: dict[str, float | None] = Field(default_factory=dict)
    model: ModelSummary = Field(default_factory=ModelSummary)


class Analysis(Rows):
    """What a campaign or a folder of runs gives. Its attributes are named as the keys of `windrig analyse --json`.

    Attributes:
        derivatives: One row for each derivative and step, with `name`, `wind`, `reduced_velocity`, `value` and `std`.
            Every row names its case by `configuration`, `flow` and `angle`.
        cases: The same lists for each case by itself, with its own `flutter`.
        flutter: The lowest flutter speed of the model on its springs, with its case. None without decays at three
            winds.
        static: The mean coefficients at each wind and angle.
        runs: What each run or record gave by itself, or the `problem` for which it is left out.
        warnings: Sentences that should be read before any number is used.
    """

    cases: list[CaseResult] = Field(default_factory=list)
    flutter: FlutterResult | None = None
    checks: dict[str, float | None] = Field(default_factory=dict)
    static: list[StaticPoint] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    runs: list[RunResult] = Field(default_factory=list)
    convention: str = "scanlan"
    title: str = ""
    model: ModelSummary = Field(default_factory=ModelSummary)
    settings: dict[str, str | float | None] = Field(default_factory=dict)
    simulated: bool = False
    source: Path | None = Field(default=None, exclude=True)  # where its records are, for the figure of their fits

    def table(self, name: str) -> dict[str, list[Any]]:
        """One of the tables that `windrig export` writes, as columns that `pandas.DataFrame` takes.

        Args:
            name: Such as "derivatives", "static", "modes" or "flutter". docs/records.md lists all. The derivatives have
                a row for each value here.

        Returns:
            The columns by name, in SI units. A table of which nothing was measured has none.

        Example:
            >>> pandas.DataFrame(result.table("derivatives")).query("name == 'A2'")  # doctest: +SKIP
        """
        if name not in TABLES:
            raise InputError(f"There is no table '{name}'. {suggest(name, TABLES)}")
        rows = [row.model_dump() for row in self.derivatives] if name == "derivatives" else list(TABLES[name](self))
        return {heading.partition(" [")[0]: column for heading, column in as_columns(rows).items()}

    @property
    def has_cases(self) -> bool:
        """Whether any result is of another case than the plain model at 0°."""
        return any(each.configuration or each.flow or each.angle for each in (*self.cases, *self.derivatives))

    def by_case(self) -> dict[str, "Analysis"]:
        """Each case by its name, as if it had been analysed alone. Its runs include the still air that it takes."""
        windy = [run for run in self.runs if run.wind and run.decays]
        cases = {each.case_key: each for each in (*self.derivatives, *windy, *self.cases)}
        return {case.case_name: self._only(case) for case in cases.values()} if len(cases) > 1 else {"": self}

    def _only(self, case: OfCase) -> "Analysis":
        def own(rows: Iterable[Any]) -> list[Any]:
            return [row for row in rows if row and row.case_key == case.case_key]

        still = [run for run in self.runs if not run.wind and run.configuration == case.configuration]
        content: dict[str, Any] = {name: own(getattr(self, name)) for name in (*Rows.model_fields, "cases")}
        content["runs"] = [*(own(still) or still), *own(run for run in self.runs if run.wind)]
        content["flutter"] = next(iter(own([self.flutter])), None)
        for each in content["cases"]:
            content |= {"flutter": each.flutter, "checks": each.checks, "model": each.model}
        return self.model_copy(update=content)

    def still_air_modes(self) -> list[ModeResult]:
        """Of the bare model, from the runs that count."""
        runs = (run for run in self.runs if not (run.wind or run.problem or run.added_mass))
        return [mode for run in runs for decay in run.decays for mode in decay.modes]
