"""What changes from case to case: the flutter speed against the angle of attack, and the mean twist."""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure

from ...analysis.results import Analysis, FlutterResult
from ...config.quantities import case_name
from .style import MARKERS, NothingToDrawError, add_legend, colour, labelled, labelled_cases, panels, plain


def flutter_figure(*results: Analysis) -> Figure:
    """Draw the flutter speed against the angle of attack, with its 95 % interval, for each configuration and flow.

    An open marker is a speed that is not yet known, and a triangle the end of a search that found no flutter.

    Args:
        results: What `analyse` gave. Several are overlaid, each under its title.

    Raises:
        InputError: If they hold fewer than two flutter speeds.

    Example:
        >>> flutter_figure(analyse("campaign.toml")).savefig("figure.pdf")  # doctest: +SKIP
    """
    series: dict[str, list[FlutterResult]] = defaultdict(list)
    for label, result in labelled(results).items():
        for flutter in filter(None, (case.flutter for case in result.cases)):
            name = case_name(flutter.configuration, flutter.flow, None)
            series[f"{label}, {name}" if name and len(results) > 1 else name or label].append(flutter)
    if sum(map(len, series.values())) < 2:
        raise NothingToDrawError("There are no flutter speeds to compare. They need decays in two or more cases.")
    figure, [axes] = panels(1, 1, height=3.2)
    for index, (label, own) in enumerate(series.items()):
        angles, speeds = np.degrees([each.angle for each in own]), [each.speed or each.searched for each in own]
        axes.plot(angles, speeds, color=colour(index), lw=1, label=plain(label))
        for angle, speed, each in zip(angles, speeds, own, strict=True):
            bars = np.abs(np.array([[each.lower or speed], [each.upper or speed]]) - speed)
            look = {"color": colour(index), "mfc": colour(index) if each.is_known else "w", "ms": 5, "capsize": 3}
            axes.errorbar(angle, speed, bars, fmt="o" if each.speed else "^", **look)
    axes.set(xlabel="angle of attack [°]", ylabel="flutter speed [m/s]")
    add_legend(figure)
    return figure


def twist_figure(*results: Analysis) -> Figure:
    """Draw the true angle of attack against the wind: the one that was set, plus the mean twist.

    Args:
        results: What `analyse` gave. Several are overlaid, as are their cases.

    Raises:
        InputError: If they hold no twist.

    Example:
        >>> twist_figure(analyse("campaign.toml")).savefig("figure.pdf")  # doctest: +SKIP
    """
    cases = {label: case.twist for label, case in labelled_cases(results).items() if case.twist}
    if not cases:
        raise NothingToDrawError("There is no twist to draw. It needs the pitch of a sprung model in wind.")
    figure, [axes] = panels(1, 1, height=3.0)
    for index, (label, rows) in enumerate(cases.items()):
        winds, angles = np.array([(0, rows[0].angle), *sorted((row.wind, row.angle + row.twist) for row in rows)]).T
        look = {"color": colour(index), "marker": MARKERS[index % len(MARKERS)], "ms": 4, "lw": 1}
        axes.plot(winds, np.degrees(angles), label=plain(label), **look)
    axes.set(xlabel="wind [m/s]", ylabel="set angle + mean twist [°]")
    add_legend(figure)
    return figure
