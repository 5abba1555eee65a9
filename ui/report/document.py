"""Gather the figures and tables, and fill the template. Jinja escapes everything that goes in."""

import base64
import platform
from collections.abc import Iterator, Sequence
from datetime import date
from importlib.metadata import version
from math import degrees
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from ...config.host.files import write_file
from ...identification.repeats import Estimate, combine
from ...worker.analysis.recordings import Source
from ...worker.results import Analysis, Derivative
from ..figures.derivatives import Truth, derivatives_figure
from ..figures.fits import fits_figure
from ..figures.stability import stability_figure
from ..figures.static import coefficients_figure, pressures_figure
from ..figures.style import rendered, save
from ..views.flutter import flutter_lines
from ..views.layout import plus_minus

RUNS_PER_FIGURE = 8
LIBRARIES = ("windrig", "numpy", "scipy", "numba", "h5py", "matplotlib")


class Campaign(NamedTuple):
    label: str
    analysis: Analysis
    sources: list[Source]


def write_report(
    campaigns: Sequence[Campaign], path: Path, figure_folder: Path | None = None, truth: Truth | None = None
) -> Figure | None:
    """Gives the figure of the derivatives."""

    def embedded(name: str, figure: Figure | None, format: str = "svg") -> str | None:
        if figure is None:
            return None
        for suffix in (".pdf", ".png") if figure_folder else ():
            save(figure, Path(figure_folder or "", name + suffix))
        content = base64.b64encode(rendered(figure, format)).decode()
        return f"data:image/{format.replace('svg', 'svg+xml')};base64,{content}"

    analyses = {campaign.label: campaign.analysis for campaign in campaigns}
    derivatives = derivatives_figure(analyses, truth)
    parts = [
        _tables(campaign.analysis)
        | {
            "label": campaign.label,
            "analysis": campaign.analysis,
            "pressures": embedded(f"pressures-{number}", pressures_figure(campaign.analysis)),
            "fits": [
                embedded(f"fits-{number}-{page}", figure, "png") for page, figure in enumerate(_fits(campaign), 1)
            ],
        }
        for number, campaign in enumerate(campaigns, 1)
    ]
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.globals |= {"plus_minus": plus_minus, "degrees": degrees}
    page = templates.get_template("report.html").render(
        campaigns=parts,
        derivatives=embedded("derivatives", derivatives),
        stability=embedded("stability", stability_figure(analyses)),
        coefficients=embedded("coefficients", coefficients_figure(analyses)),
        versions=", ".join([*(f"{name} {version(name)}" for name in LIBRARIES), f"Python {platform.python_version()}"]),
        today=date.today().isoformat(),
    )
    write_file(path, page.encode(errors="replace"))
    return derivatives


def _fits(campaign: Campaign) -> Iterator[Figure]:
    sources = {source.name: source for source in campaign.sources}
    runs = [(sources[run.file], run) for run in campaign.analysis.runs if run.decays or run.forced]
    for first in range(0, len(runs), RUNS_PER_FIGURE):
        yield fits_figure(runs[first : first + RUNS_PER_FIGURE])


def _tables(analysis: Analysis) -> dict[str, Any]:
    densities = [run.density for run in analysis.runs if run.density]
    return {
        "flutter": list(flutter_lines(analysis.flutter)) if analysis.flutter else [],
        "density": " to ".join(dict.fromkeys(f"{density:.3f}" for density in (min(densities), max(densities)))),
        "methods": ", ".join(dict.fromkeys(row.method for row in analysis.derivatives)),
        "still_air": list(_still_air(analysis)),
        "derivative_tables": _derivative_tables(analysis.derivatives),
        "left_out": [run for run in analysis.runs if run.problem],
        "warnings": [text for text in analysis.warnings if " is left out. " not in text],
    }


def _still_air(analysis: Analysis) -> Iterator[tuple[str, str, str, int]]:
    modes = analysis.still_air_modes()
    for motion in dict.fromkeys(mode.motion for mode in modes):
        own = [
            np.array([[m.frequency, 100 * m.damping], [m.frequency_std, 100 * m.damping_std]])
            for m in modes
            if m.motion == motion
        ]
        frequency, damping = np.array(combine([Estimate(*each) for each in own])).T
        yield motion or "", plus_minus(*frequency), plus_minus(*damping), len(own)


def _derivative_tables(rows: list[Derivative]) -> list[list[list[Derivative]]]:
    """A line holds those that share a step and a frequency, and a table the lines with the same names."""
    lines: dict[tuple[int, float], list[Derivative]] = {}
    for row in rows:
        lines.setdefault((row.step, row.reduced_velocity), []).append(row)
    tables: dict[tuple[str, ...], list[list[Derivative]]] = {}
    for line in lines.values():
        tables.setdefault(tuple(row.name for row in line), []).append(line)
    return list(tables.values())
