"""Where on the section a forced motion's pressures act, and where they feed the motion."""

import numpy as np
from matplotlib.figure import Figure

from ...analysis.results import Analysis, TapShare
from ...identification.conventions import rule_for
from ...identification.derivatives import LOADS, PAIRS
from .style import NothingToDrawError, add_legend, colour, labelled_cases, panels, plain


def taps_figure(*results: Analysis) -> Figure:
    """Draw each tap's share of the motion's own damping derivative on the outline, with its amplitude and phase.

    Each case and motion has a row, for the step with the highest reduced velocity.

    Args:
        results: What `analyse` gave.

    Raises:
        InputError: If they hold no forced tests with taps.

    Example:
        >>> taps_figure(analyse("runs")).savefig("figure.pdf")  # doctest: +SKIP
    """
    steps: list[tuple[str, Analysis, list[TapShare]]] = []
    for label, case in labelled_cases(results).items():
        for motion in dict.fromkeys(row.motion for row in case.tap_shares):
            highest = max(row.reduced_velocity for row in case.tap_shares if row.motion == motion)
            steps.append(
                (
                    label,
                    case,
                    [row for row in case.tap_shares if (row.motion, row.reduced_velocity) == (motion, highest)],
                )
            )
    if not steps:
        raise NothingToDrawError(
            "There are no taps to draw. They need forced tests with pressures, in wind and without."
        )
    figure, all_axes = panels(3 * len(steps), 3, height=2.5)
    for number, (label, case, rows) in enumerate(steps):
        (outline, sizes, phases), first, width = (
            all_axes[3 * number : 3 * number + 3],
            rows[0],
            case.model.get("width", 1),
        )
        name, _ = rule_for(case.convention)(PAIRS[LOADS[first.motion], first.motion][1], 1.0) or ("", 0)
        x, z, size, phase, share = np.array(
            sorted((r.x / width, r.z / width, r.cp_amplitude, r.phase, r.shares.get(name, 0)) for r in rows)
        ).T
        outline.fill(*np.array(case.model.get("outline") or [(0, 0)]).T / width, fc="0.93", ec="0.4", lw=0.8)
        reach = abs(share).max() or 1
        figure.colorbar(
            outline.scatter(x, z, c=share, cmap="coolwarm", vmin=-reach, vmax=reach, s=28, ec="0.3", lw=0.4, zorder=3),
            ax=outline,
            label=f"share of {name}",
        )
        outline.set(
            xlabel="$x/B$, downwind", ylabel="$z/B$, down", ylim=(2 * abs(z).max() + 0.01, -2 * abs(z).max() - 0.01)
        )
        title = f"{first.motion}, U/(fB) = {first.reduced_velocity:.1f}"
        outline.set_title(plain(f"{label}, {title}" if case.has_cases else title), loc="left", fontsize=10)
        for index, (side, is_on) in enumerate({"upper side": z <= 0, "lower side": z > 0}.items()):
            sizes.plot(x[is_on], size[is_on], "o-", ms=3, lw=0.8, color=colour(index), label=side)
            phases.plot(x[is_on], np.degrees(phase[is_on]), "o", ms=3, color=colour(index))
        sizes.set(xlabel="$x/B$, downwind", ylabel="$C_p$ per unit motion", ylim=(0, None))
        phases.set(xlabel="$x/B$, downwind", ylabel="lead [°]", ylim=(-190, 190))
    add_legend(figure)
    return figure
