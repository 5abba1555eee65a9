"""What the modes do with the wind and with their amplitude."""

from collections import defaultdict
from itertools import product

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ...analysis.results import Analysis
from ...config.quantities import QUANTITIES
from .style import MARKERS, NothingToDrawError, add_legend, colour, labelled_cases, panels, plain


def shapes_figure(*results: Analysis) -> Figure:
    """Draw each mode's shape against the wind: the size and the phase of the other motions, against its own.

    Args:
        results: What `analyse` gave. Several are overlaid, as are their cases.

    Raises:
        InputError: If they hold no decays with two or more modes.

    Example:
        >>> shapes_figure(analyse("campaign.toml")).savefig("figure.pdf")  # doctest: +SKIP
    """
    cases, series = labelled_cases(results), defaultdict(list)
    for label, case in cases.items():
        for system, mode in ((each, mode) for each in case.systems if each.wind for mode in each.modes):
            for motion, ratio, phase in zip(system.motions, mode.ratios, mode.phases, strict=True):
                if motion != mode.motion:
                    series[label, f"{motion} in the {mode.motion} mode"].append((system.wind, ratio, phase))
    if not series:
        raise NothingToDrawError(
            "There are no mode shapes to draw. They need decays in wind, with two motions or more."
        )
    (figure, (ratios, phases)), parts = panels(2, 2, height=3.0), list(dict.fromkeys(part for _, part in series))
    for (label, part), points in series.items():
        winds, ratio, phase = np.array(sorted(points)).T
        shade = colour(list(cases).index(label) if len(cases) > 1 else parts.index(part))
        look = {"color": shade, "marker": MARKERS[parts.index(part)], "ms": 4, "lw": 1}
        ratios.plot(winds, ratio, label=plain(f"{part}, {label}" if len(cases) > 1 else part), **look)
        phases.plot(winds, np.degrees(np.unwrap(phase)), **look)
    ratios.set(xlabel="wind [m/s]", ylabel="amplitude ratio", ylim=(0, None))
    phases.set(xlabel="wind [m/s]", ylabel="lead [°]")
    add_legend(figure)
    return figure


def amplitude_figure(*results: Analysis) -> Figure:
    """Draw each mode's damping against its amplitude, with a curve for each wind and a row for each case.

    Args:
        results: What `analyse` gave.

    Raises:
        InputError: If they hold no decays or growths that are long enough.

    Example:
        >>> amplitude_figure(analyse("campaign.toml")).savefig("figure.pdf")  # doctest: +SKIP
    """
    cases = {label: case.amplitude_curves for label, case in labelled_cases(results).items() if case.amplitude_curves}
    if not cases:
        raise NothingToDrawError(
            "There is no damping against amplitude to draw. It needs decays of six cycles or more."
        )
    curves = [curve for own in cases.values() for curve in own]
    motions = list(dict.fromkeys(curve.motion for curve in curves))
    figure, all_axes = panels(len(cases) * len(motions), len(motions), height=2.8)
    shades = ScalarMappable(Normalize(0, max(curve.wind for curve in curves) or 1), "viridis")
    for axes, ((label, own), motion) in zip(all_axes, product(cases.items(), motions), strict=True):
        _, unit, factor = QUANTITIES[motion]
        for curve in (curve for curve in own if curve.motion == motion):
            amplitudes, shade = factor * np.array(curve.amplitude), shades.to_rgba(np.array(curve.wind))
            damping, band = 100 * np.array(curve.damping), 200 * np.array(curve.damping_std)
            axes.plot(amplitudes, damping, color=shade, lw=1.4)
            axes.fill_between(amplitudes, damping - band, damping + band, color=shade, alpha=0.2, lw=0)
        axes.axhline(0, color="0.4", linewidth=0.8)
        axes.set(xlabel=f"{motion} amplitude [{unit}]", ylabel="damping [%]", xlim=(0, None))
        axes.set_title(plain(label) if len(cases) > 1 else "", loc="left", fontsize=10)
    figure.colorbar(shades, ax=all_axes, label="wind [m/s]", shrink=0.9 / len(cases))
    return figure
