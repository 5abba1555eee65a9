"""Spectra beside von Kármán's, and the mean speeds' profile."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.flow import Flow
from ...identification.tunnel import KARMAN, von_karman
from .style import THEORY, add_legend, colour, panels, plain


def flow_figure(flow: Flow) -> Figure:
    shown = {_spectra: any(p.spectrum for p in flow.probes), _profile: any(p.place is not None for p in flow.probes)}
    parts = [draw for draw, is_shown in shown.items() if is_shown]
    figure, axes = panels(len(parts), 2, height=3.8)
    for draw, each in zip(parts, axes, strict=True):
        draw(each, flow)
    add_legend(figure)
    return figure


def _spectra(axes: Axes, flow: Flow) -> None:
    for index, probe in enumerate(flow.probes):
        reduced = np.multiply(probe.frequencies, (probe.length_scale or 0) / probe.mean)
        axes.loglog(reduced, probe.spectrum, "o", ms=3, color=colour(index), label=plain(probe.name))
    reduced = np.geomspace(*axes.get_xlim())
    axes.loglog(reduced, von_karman(reduced), color=THEORY, label="von Kármán")
    axes.set(xlabel="$f L / U$", ylabel=r"$f S / \sigma^2$")


def _profile(axes: Axes, flow: Flow) -> None:
    places, means = np.array(sorted((probe.place, probe.mean) for probe in flow.probes if probe.place is not None)).T
    axes.plot(means, places, "o", color=colour(0))
    axes.set(xlabel="mean speed [m/s]", ylabel="z [m]" if flow.profile else "y [m]")
    if flow.profile and flow.profile["roughness_length"]:
        z, exponent = np.geomspace(places[0], places[-1]), flow.profile["exponent"]
        log_law = flow.profile["friction_velocity"] / KARMAN * np.log(z / flow.profile["roughness_length"])
        axes.plot(log_law, z, color=colour(1), label="log law")
        axes.plot(
            np.exp(np.log(means / places**exponent).mean()) * z**exponent, z, "--", color=colour(2), label="power law"
        )
