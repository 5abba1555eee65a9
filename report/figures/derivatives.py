"""Derivatives against the reduced velocity, beside the flat plate."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.results import Analysis
from ...common.errors import InputError
from ...identification.aerodynamics import flat_plate
from ...identification.conventions import rule_for
from ...identification.derivatives import NAMES, PLACES
from .style import MARKERS, THEORY, NothingToDrawError, add_legend, colour, labelled, panels, plain

# A `scanlan` derivative, by its name and the reduced velocity.
TrueDerivative = Callable[[str, float], float]


def derivatives_figure(*results: Analysis, truth: TrueDerivative | None = None) -> Figure:
    """Draw each flutter derivative against U/(fB), with two standard deviations, beside the flat plate's.

    Args:
        results: What `analyse` gave. Several are overlaid, each under its title.
        truth: A known answer to draw too. It gives a `scanlan` derivative from its name and U/(fB).

    Raises:
        InputError: If they hold no derivatives, or differ in their conventions.

    Example:
        >>> derivatives_figure(analyse("campaign.toml")).savefig("figure.pdf")  # doctest: +SKIP
    """
    rows = [row for analysis in results for row in analysis.derivatives]
    if not rows:
        raise NothingToDrawError("There are no derivatives to draw. They need tests in wind and in still air.")
    if len({analysis.convention for analysis in results}) > 1:
        raise InputError("These results are in different conventions. Analyse them all with the same.")
    rule = rule_for(results[0].convention)
    shown = {form[0]: name for name in NAMES if (form := rule(name, 1.0)) and any(r.name == form[0] for r in rows)}
    figure, all_axes = panels(len(shown), 3 if len(shown) % 4 else 4, height=2.3)
    for axes, (published, name) in zip(all_axes, shown.items(), strict=True):
        velocities = np.linspace(0.8, 1.05 * max(row.reduced_velocity for row in rows if row.name == published), 60)
        factors = np.array([form[1] for velocity in velocities if (form := rule(name, velocity))])
        axes.axhline(0, color="0.75", linewidth=0.8)
        if 2 not in PLACES[name][:2]:
            plate = factors * [_plate(name, v) for v in velocities]
            axes.plot(velocities, plate, color=THEORY, lw=1, label="flat plate")
        if truth:
            true = factors * [truth(name, v) for v in velocities]
            axes.plot(velocities, true, ":", color="k", label="the simulator's truth")
        for index, (label, analysis) in enumerate(labelled(results).items()):
            _measured(axes, analysis, published, index, plain(label))
        axes.set(xlabel="$U/(fB)$", xlim=(0, None))
        axes.set_title(f"${published[0]}_{published[1]}^*$" if len(published) == 2 else published, loc="left")
    add_legend(figure)
    return figure


def _measured(axes: Axes, analysis: Analysis, name: str, index: int, label: str) -> None:
    if points := [(row.reduced_velocity, row.value, 2 * row.std) for row in analysis.derivatives if row.name == name]:
        look = {"color": colour(index), "ms": 4, "capsize": 2, "elinewidth": 1}
        axes.errorbar(*np.array(points).T, fmt=MARKERS[index % len(MARKERS)], label=f"{label}, ± 2 std", **look)
    for band in (band for band in analysis.curves if band.name == name):
        lower, upper = (np.add(band.value, np.multiply(sign, band.std)) for sign in (-2, 2))
        axes.fill_between(band.reduced_velocity, lower, upper, color=colour(index), alpha=0.18, lw=0)


def _plate(name: str, reduced_velocity: float) -> float:
    """Without its added mass, which a still-air reference holds too."""
    (row, column, order), k = PLACES[name], 2 * np.pi / reduced_velocity
    value = flat_plate(k)[row, column] / k**2 - np.pi / 2 * (row == column == 0)
    return value.imag if order else value.real
