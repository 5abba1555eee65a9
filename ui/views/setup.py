"""Scales, calibrations and flows as tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from rich.table import Table

from ...report.layout import plus_minus
from .layout import new_table

if TYPE_CHECKING:
    from ...analysis.flow import Flow
    from ...analysis.scaling import ScaledModel
    from ...calibration.rig_file import Calibration

LONGEST_LIST = 6


def scale_tables(model: "ScaledModel") -> Iterator[Table]:
    figures = {
        "width [m]": model.width,
        "frequency scale": model.frequency_scale,
        "velocity scale": model.velocity_scale,
    }
    for name, unit in {"heave": "mass [kg/m]", "pitch": "inertia [kg m²/m]", "sway": "mass [kg/m]"}.items():
        if motion := getattr(model, name):
            figures |= {f"{name} {unit}": motion.mass, f"{name} frequency [Hz]": motion.frequency}
    yield _figures_table(f"The model at 1/{1 / model.length_scale:.4g}", figures | model.figures)
    if model.comparison:
        table = new_table("As built", "name", "unit", "target", "measured")
        for row in model.comparison:
            table.add_row(row.name, row.unit, f"{row.target:.5g}", f"{row.measured:.5g}")
        yield from (table, _figures_table("At full scale", model.full_scale))


def calibration_table(calibration: "Calibration") -> Table:
    table = new_table(f"Calibration: {calibration.subject}", "name", "old", "new")
    for each in calibration.changes:
        new = plus_minus(each.new, each.std) if each.std and each.std > 1e-5 else _brief(each.new)
        table.add_row(".".join(each.keys), _brief(each.old), new)
    return table


def flow_table(flow: "Flow") -> Table:
    table = new_table("Flow", "name", "place [m]", "mean [m/s]", "intensity [%]", "length scale [m]")
    for probe in flow.probes:
        figures = probe.place, probe.mean, probe.intensity and 100 * probe.intensity, probe.length_scale
        table.add_row(probe.name, *("" if value is None else f"{value:.4g}" for value in figures))
    return table


def flow_lines(flow: "Flow") -> Iterator[str]:
    if flow.profile:
        yield "Log law: u* = {friction_velocity:.4g} m/s, z0 = {roughness_length:.3g} m.".format(**flow.profile)
        yield f"Power law: exponent {flow.profile['exponent']:.3f}."
    if flow.nonuniformity is not None:
        yield f"Along the span, the mean speed departs from its average by up to {flow.nonuniformity:.1%}."


def _figures_table(title: str, figures: dict[str, float]) -> Table:
    table = new_table(title, "name", "value")
    for name, value in figures.items():
        table.add_row(name, f"{value:.5g}")
    return table


def _brief(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_brief(each)}" for key, each in value.items())
    if isinstance(value, list):
        return " ".join(map(_brief, value)) if len(value) <= LONGEST_LIST else f"{min(value):.5g} to {max(value):.5g}"
    return "none" if value is None else f"{value:.6g}"
