"""A section model for a bridge, whether the tunnel suits it, and how near the model that was built comes."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from ..common.errors import InputError
from ..config.structure import Oscillator, Structure
from ..config.validation import Positive, StrictModel
from ..identification.derivatives import MOTIONS
from ..identification.tunnel import Scales, similitude
from .results import Analysis, Result

MOST_BLOCKAGE = 0.05  # the usual limit, below which no correction is needed
AS_BUILT_TOLERANCE = 0.03  # further off, a model no longer stands for its bridge
MUST_MATCH = ("width", "mass", "inertia", "frequency ratio")


class ScalingRequirements(StrictModel):
    """`depth` and `design_wind` are the bridge's, and the rest the model's or the tunnel's."""

    length: Positive
    heave_frequency: Positive | None = None
    span: Positive | None = None
    depth: Positive | None = None
    design_wind: Positive | None = None
    top_speed: Positive | None = None
    tunnel_height: Positive | None = None
    density: Positive | None = None
    springs: Positive = 4


class Comparison(Result):
    name: str
    unit: str = ""
    target: float
    measured: float

    @property
    def ratio(self) -> float:
        return self.measured / self.target


class ScaledModel(Result):
    """Masses are per metre. `figures` has whatever else the requirements allow, each with its unit in its name."""

    width: float
    length_scale: float
    frequency_scale: float
    velocity_scale: float
    heave: Oscillator | None = None
    pitch: Oscillator | None = None
    sway: Oscillator | None = None
    figures: dict[str, float]
    comparison: list[Comparison] = Field(default_factory=list)
    full_scale: dict[str, float] = Field(default_factory=dict)
    warnings: list[str]


def scaled_model(bridge: Structure, requirements: ScalingRequirements) -> ScaledModel:
    if not bridge.motions or (requirements.heave_frequency and not bridge.heave):
        raise InputError("A section model stands for one mode in each motion. Describe those as [heave] and [pitch].")
    density = requirements.density / bridge.density if requirements.density and bridge.density else 1.0
    scales = Scales.by_froude(requirements.length, density)
    if requirements.heave_frequency and bridge.heave:
        scales = Scales(requirements.length, requirements.heave_frequency / bridge.heave.frequency, density)
    motions = {
        name: Oscillator(
            mass=each.mass * scales.mass(name), frequency=each.frequency * scales.frequency, damping=each.damping
        )
        for name, each in bridge.motions.items()
    }
    width = bridge.width * scales.length
    figures = dict(_figures(width, motions, scales, requirements))
    return ScaledModel(
        width=width,
        length_scale=scales.length,
        frequency_scale=scales.frequency,
        velocity_scale=scales.velocity,
        heave=motions.get("heave"),
        pitch=motions.get("pitch"),
        sway=motions.get("sway"),
        figures=figures,
        warnings=list(_warnings(figures, scales, requirements)),
    )


def with_measurements(model: ScaledModel, analysis: Analysis) -> ScaledModel:
    """At full scale, the speeds follow the width and the pitch frequency that the model really has.

    Of several cases, the one with the lowest flutter speed is compared.
    """
    lowest = analysis.flutter.case_name if analysis.flutter else None
    cases = analysis.by_case()
    analysis = cases.get(lowest or "") or next(iter(cases.values()))
    rows = {row.name: row for row in _comparisons(model, analysis)}
    if not (frequency := rows.get("pitch frequency") or rows.get("heave frequency")):
        raise InputError("There is no still-air decay to compare with. Record one with `windrig step decay --wind 0`.")
    off = [
        f"The {name} is {abs(row.ratio - 1):.0%} {'above' if row.ratio > 1 else 'below'} its target."
        for name, row in rows.items()
        if name.endswith(MUST_MATCH) and abs(row.ratio - 1) > AS_BUILT_TOLERANCE
    ]
    velocity_scale = model.velocity_scale * frequency.ratio * rows["width"].ratio
    full_scale = {"highest wind [m/s]": max(run.wind or 0 for run in analysis.runs) / velocity_scale}
    if (flutter := analysis.flutter) and flutter.is_known and flutter.speed and flutter.frequency:
        speeds = {"flutter speed": flutter.speed, "its lower bound": flutter.lower, "its upper bound": flutter.upper}
        full_scale |= {f"{name} [m/s]": speed / velocity_scale for name, speed in speeds.items() if speed}
        full_scale["flutter frequency [Hz]"] = flutter.frequency / (model.frequency_scale * frequency.ratio)
    return model.model_copy(
        update={"comparison": [*rows.values()], "full_scale": full_scale, "warnings": model.warnings + off}
    )


def _comparisons(model: ScaledModel, analysis: Analysis) -> Iterator[Comparison]:
    built, frequencies = analysis.model, {}
    yield Comparison(name="width", unit="m", target=model.width, measured=built.get("width", 0))
    for motion, target, key, unit in (
        ("heave", model.heave, "mass", "kg/m"),
        ("pitch", model.pitch, "inertia", "kg m²/m"),
    ):
        if target and built.get(key):
            yield Comparison(
                name=f"{motion} {key}", unit=unit, target=target.mass, measured=built[key] / built.get("span", 1)
            )
    for motion in MOTIONS:
        modes = [(mode.frequency, mode.damping) for mode in analysis.still_air_modes() if mode.motion == motion]
        if modes and (target := getattr(model, motion)):
            frequency, damping = np.median(modes, axis=0)
            frequencies[motion] = np.array([target.frequency, frequency])
            yield Comparison(name=f"{motion} frequency", unit="Hz", target=target.frequency, measured=frequency)
            yield Comparison(name=f"{motion} damping", target=target.damping, measured=damping)
    if {"heave", "pitch"} <= frequencies.keys():
        target, measured = frequencies["pitch"] / frequencies["heave"]
        yield Comparison(name="frequency ratio", target=target, measured=measured)


def _figures(
    width: float, motions: dict[str, Oscillator], scales: Scales, requirements: ScalingRequirements
) -> Iterator[tuple[str, float]]:
    heave, pitch = motions.get("heave"), motions.get("pitch")
    wind = requirements.design_wind * scales.velocity if requirements.design_wind else requirements.top_speed
    if wind:
        yield "model wind [m/s]", wind
        yield "Reynolds number on B", similitude.reynolds(wind, width)
    if requirements.top_speed:
        yield "top speed at full scale [m/s]", requirements.top_speed / scales.velocity
    if requirements.top_speed and requirements.design_wind:
        yield (
            "largest frequency scale",
            similitude.largest_frequency_scale(scales.length, requirements.top_speed, requirements.design_wind),
        )
    if requirements.depth and requirements.tunnel_height:
        yield "blockage", requirements.depth * scales.length / requirements.tunnel_height
    if heave and pitch:
        yield "spring spacing [m]", similitude.spring_spacing(heave.mass, heave.frequency, pitch.mass, pitch.frequency)
    if heave and requirements.span:
        yield "mass [kg]", heave.mass * requirements.span
        yield (
            "stiffness of each spring [N/m]",
            similitude.stiffness(heave.mass * requirements.span, heave.frequency) / requirements.springs,
        )
    if pitch and requirements.span:
        yield "inertia [kg m²]", pitch.mass * requirements.span


def _warnings(figures: dict[str, float], scales: Scales, requirements: ScalingRequirements) -> Iterator[str]:
    if scales.frequency > (largest := figures.get("largest frequency scale", np.inf)):
        yield f"The tunnel cannot reach the design wind. Lower the frequency scale to {largest:.3g}."
    if figures.get("blockage", 0) > MOST_BLOCKAGE:
        yield f"The model blocks {figures['blockage']:.1%} of the tunnel. Keep that below {MOST_BLOCKAGE:.0%}."
    if requirements.length > 1:
        yield "The model is larger than the bridge. For one fiftieth, give --length 1/50."
