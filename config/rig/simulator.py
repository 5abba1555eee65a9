"""What only the simulator knows about a rig."""

from typing import Annotated, Literal

from pydantic import Field

from ..units import FORCE, FREQUENCY, INERTIA, LENGTH, MASS, RATIO
from ..validation import NonNegative, Positive, StrictModel

Effect = Literal[
    "air_memory",
    "buffeting",
    "vortex_shedding",
    "friction",
    "sticking",
    "uneven_friction",
    "noise",
    "uneven_magnets",
    "converter_delay",
    "motor_slip",
    "crank_harmonics",
    "inertia_loads",
    "balance_resonance",
    "tubes",
]
Ratio = Annotated[float, Field(ge=0, lt=1), RATIO]


class Truth(StrictModel):
    """Where the simulated rig differs from its description. The tables go by a channel's or a balance's name."""

    mass: Annotated[Positive, MASS] | None = None
    inertia: Annotated[Positive, INERTIA] | None = None
    tunnel_factor: Positive | None = None
    gain: dict[str, float] = Field(default_factory=dict)
    offset: dict[str, float] = Field(default_factory=dict)
    delay: dict[str, float] = Field(default_factory=dict)
    x: dict[str, float] = Field(default_factory=dict)
    matrix: dict[str, dict[str, list[float]]] = Field(default_factory=dict)


class Wake(StrictModel):
    """A wake oscillator that loads one motion of a sprung model, and can lock on to it.

    `strouhal` and the load `coefficient` are on the width. `coupling` is how strongly the motion drives the wake.
    """

    motion: Literal["heave", "pitch"]
    strouhal: Annotated[float, Field(gt=0, le=2)]
    coefficient: NonNegative
    coupling: NonNegative = 0.0


class Simulator(StrictModel):
    section: Literal["plate", "bluff"] = "plate"
    seed: Annotated[int, Field(ge=0)] = 1
    heave_frequency: Annotated[Positive, FREQUENCY] = 2.64
    pitch_frequency: Annotated[Positive, FREQUENCY] = 4.60
    heave_damping: Ratio = 0.008
    pitch_damping: Ratio = 0.011
    turbulence: Ratio = 0.005
    turbulence_scale: Annotated[Positive, LENGTH] = 0.03
    friction: Annotated[NonNegative, FORCE] = 0.001
    sensor_cutoff: Annotated[Positive, FREQUENCY] | None = None
    wind_wander: Ratio = 0.0
    wake: list[Wake] = Field(default_factory=list)
    operator_confirms: bool = True
    without: list[Effect] = Field(default_factory=list)
    faults: list[str] = Field(default_factory=list)
    truth: Truth = Truth()

    def has(self, effect: Effect) -> bool:
        return effect not in self.without
