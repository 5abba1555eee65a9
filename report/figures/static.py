"""Static coefficients against the angle, and pressures around the section."""

from collections import defaultdict
from itertools import count

import numpy as np
from matplotlib.figure import Figure

from ...analysis.results import Analysis, StaticPoint
from ...identification.repeats import clusters
from .style import NothingToDrawError, add_legend, colour, labelled, panels, plain

TITLES = {"drag": "$C_D$", "lift_up": "$C_L$, up", "moment": "$C_M$, nose up"}
MOST_CURVES = 6


def coefficients_figure(*results: Analysis) -> Figure:
    """Draw the mean drag, lift and moment coefficients against the angle of attack, with a curve for each wind.

    Args:
        results: What `analyse` gave. Several are overlaid, each under its title.

    Raises:
        InputError: If they hold no static tests.

    Example:
        >>> coefficients_figure(analyse("campaign.toml")).savefig("figure.pdf")  # doctest: +SKIP
    """
    names = [name for name in TITLES if any(name in p.coefficients for a in results for p in a.static)]
    if not names:
        raise NothingToDrawError("There are no static coefficients to draw. They need static tests in wind.")
    (figure, all_axes), colours = panels(len(names), 3), map(colour, count())
    polars: dict[str, list[StaticPoint]] = defaultdict(list)
    for label, analysis in labelled(results).items():
        for point in analysis.static:
            polars[", ".join(filter(None, (label, point.configuration, point.flow)))].append(point)
    for label, polar in polars.items():
        for series, shade in zip(clusters(polar, lambda point: np.log(point.wind), 0.05), colours, strict=False):
            for axes, name in zip(all_axes, names, strict=True):
                found = [(np.degrees(p.angle), c.value, 2 * c.std) for p in series if (c := p.coefficients.get(name))]
                legend = f"{plain(label)}, {series[0].wind:.1f} m/s"
                axes.errorbar(
                    *np.reshape(sorted(found), (-1, 3)).T, fmt="o-", ms=4, lw=1, capsize=2, color=shade, label=legend
                )
                axes.set_xlabel("angle of attack [°]")
                axes.set_title(TITLES[name], loc="left")
    add_legend(figure)
    return figure


def pressures_figure(*results: Analysis) -> Figure:
    """Draw the mean and RMS pressure coefficients along both sides of the section, for up to six static steps.

    Args:
        results: What `analyse` gave. Several are overlaid, each under its title.

    Raises:
        InputError: If they hold no pressures.

    Example:
        >>> pressures_figure(analyse("campaign.toml")).savefig("figure.pdf")  # doctest: +SKIP
    """
    points = [(point, result.model.get("width", 1)) for result in results for point in result.static if point.pressures]
    if not points:
        raise NothingToDrawError("There are no pressures to draw. They need static tests in wind, with taps.")
    figure, all_axes = panels(4, 2, height=2.3)
    for index, (point, width) in enumerate(points[:: -(-len(points) // MOST_CURVES)]):
        x, z, *values = np.array(sorted((tap.x, tap.z, tap.mean, tap.rms) for tap in point.pressures)).T
        for number, axes in enumerate(all_axes):
            is_on_side = (z > 0) == bool(number % 2)
            legend = plain(f"{point.case_name}, {point.wind:.1f} m/s")
            look = {"ms": 3, "lw": 0.8, "color": colour(index), "label": legend}
            axes.plot(x[is_on_side] / width, values[number // 2][is_on_side], "o-", **look)
            axes.set(xlabel="$x/B$, downwind", ylabel=("mean $C_p$", "RMS $C_p$")[number // 2])
            axes.set_title(("upper side", "lower side")[number % 2], loc="left", fontsize=10)
    add_legend(figure)
    return figure
