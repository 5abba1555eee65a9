"""From a bridge to its section model, after Kim's lecture. Each scale is the model's value over the bridge's."""

from dataclasses import dataclass
from math import pi, sqrt

KINEMATIC_VISCOSITY = 1.5e-5  # m²/s, of air at 20 °C


@dataclass(frozen=True)
class Scales:
    length: float
    frequency: float
    density: float = 1.0

    @classmethod
    def by_froude(cls, length: float, density: float = 1.0) -> "Scales":
        return cls(length, 1 / sqrt(length), density)

    @property
    def velocity(self) -> float:
        return self.length * self.frequency

    def mass(self, motion: str) -> float:
        """Per unit span. In pitch it is the inertia."""
        return self.density * self.length ** (4 if motion == "pitch" else 2)


def largest_frequency_scale(length: float, top_speed: float, design_wind: float) -> float:
    """With a larger one, the tunnel cannot reach the bridge's design wind."""
    return top_speed / (length * design_wind)


def reynolds(wind: float, length: float) -> float:
    return wind * length / KINEMATIC_VISCOSITY


def stiffness(mass: float, frequency: float) -> float:
    return mass * (2 * pi * frequency) ** 2


def spring_spacing(mass: float, heave_frequency: float, inertia: float, pitch_frequency: float) -> float:
    """Between the front and the back springs."""
    return 2 * sqrt(stiffness(inertia, pitch_frequency) / stiffness(mass, heave_frequency))


def inertia_on_springs(mass: float, spacing: float, heave_frequency: float, pitch_frequency: float) -> float:
    """The same relation the other way round, which checks a measured inertia."""
    return mass * (spacing / 2 * heave_frequency / pitch_frequency) ** 2
