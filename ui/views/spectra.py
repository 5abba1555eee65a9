"""Spectra in a terminal."""

import numpy as np
from rich.table import Table

from ...analysis.spectrum import Spectra
from .layout import new_table

BARS = " ▁▂▃▄▅▆▇█"
BANDS, DECADES = 32, 6  # across a line of bars, and up it


def spectra_table(spectra: Spectra) -> Table:
    frequencies = np.array(spectra.frequencies[1:])
    edges = np.unique(np.geomspace(1, len(frequencies), BANDS).astype(int)) - 1
    title = f"Spectra from {frequencies[0]:.3g} to {frequencies[-1]:.3g} Hz, on log scales. --out draws them."
    table = new_table(title, "channel", "RMS", "peaks [Hz]", "spectrum")
    for channel in spectra.channels:
        levels = np.log10(np.maximum.reduceat(channel.density[1:], edges) + 1e-300)
        heights = np.clip((levels - levels.max()) / DECADES + 1, 0, 1) * (len(BARS) - 1)
        peaks = ", ".join(f"{peak:.4g}" for peak in channel.peaks)
        table.add_row(
            channel.name, f"{channel.rms:.4g} {channel.unit}", peaks, "".join(BARS[round(each)] for each in heights)
        )
    return table
