"""What the free response gives: its size at each wind, lock-in, and the onset that was seen."""

from typing import Literal

from .base import OfCase, Result


class MotionResponse(Result):
    """One motion over a record's steady end, in m or rad. `amplitude` is √2 times `rms`, and `peak` is from the `mean`.

    `kind` is "sine", "random", or, for a swing that has not settled, "growth" or "decay".
    """

    motion: str
    kind: str
    mean: float
    rms: float
    rms_std: float
    amplitude: float
    peak: float
    frequency: float
    is_settled: bool


class ResponseRow(MotionResponse, OfCase):
    """`reduced_velocity` is U/(fB), with that motion's frequency in still air if it is known."""

    wind: float
    reduced_velocity: float | None
    direction: Literal["up", "down"] | None


class ResponseSpectrum(OfCase):
    """The one-sided density per Hz, at the frequencies 0, `spacing`, 2 `spacing` and so on."""

    wind: float
    direction: Literal["up", "down"] | None
    motion: str
    spacing: float
    density: list[float]


class VanDerPol(Result):
    """Fitted to the growth at one wind. `y1` and `epsilon` are Ehsan and Scanlan's (1990), for heave."""

    wind: float
    growth_rate: float
    amplitude: float
    y1: float | None = None
    epsilon: float | None = None


class LockIn(OfCase):
    """One range of winds from `start` to `end`, with its top `amplitude` at `wind`.

    `frequency` and `damping` are those in still air. Both Strouhal numbers are at `start`.
    """

    motion: str
    start: float
    end: float
    wind: float
    amplitude: float
    is_settled: bool
    frequency: float
    damping: float | None
    strouhal: float
    strouhal_depth: float | None
    scruton: float | None
    scruton_formula: str
    van_der_pol: VanDerPol | None


class LockInEstimate(OfCase):
    """The top amplitude at another damping, from the `configurations` that were measured."""

    motion: str
    damping: float
    scruton: float
    amplitude: float | None
    is_extrapolated: bool
    configurations: list[str | None]


class ObservedOnset(OfCase):
    """The `predicted` flutter speed is that of the same case."""

    motion: str
    last_stable: float | None
    first_unstable: float
    predicted: float | None = None
