"""The spectra of any one run or record."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy

from ..common.arrays import Floats
from ..common.errors import InputError
from ..config.campaign import Reading
from ..config.quantities import QUANTITIES
from ..identification.signals import checked_signals
from ..identification.spectra import cross_spectrum
from .records.channels import read_channels
from .results import Result

AVERAGES = 8  # pieces that the record is cut into, unless a resolution is given
MOST_POINTS = 8192  # of a spectrum
MOST_PEAKS, PEAK_PROMINENCE = 3, 1.0  # in decades


class ChannelSpectrum(Result):
    """`density` is one-sided, in the channel's unit squared per Hz. `peaks` are in Hz, with the highest first."""

    name: str
    unit: str
    rms: float
    peaks: list[float]
    density: list[float]


class Spectra(Result):
    frequencies: list[float]
    channels: list[ChannelSpectrum]
    warnings: list[str]


def find_spectra(path: Path, reading: Reading, columns: Sequence[str], resolution: float | None) -> Spectra:
    record = read_channels(path, reading, columns, tuple(QUANTITIES))
    signals = checked_signals(record.signals, record.rate)
    length = (
        round(record.rate / resolution) if resolution else min(max(signals.shape[1] // AVERAGES, 16), 2 * MOST_POINTS)
    )
    if not 8 <= length <= signals.shape[1]:
        raise InputError(
            f"{path} resolves from {record.rate / signals.shape[1]:.3g} to {record.rate / 8:.3g} Hz. Change "
            f"--resolution."
        )
    frequencies, densities = cross_spectrum(signals, signals, record.rate, length)
    channels = [
        ChannelSpectrum(
            name=name, unit=unit, rms=signal.std(), peaks=_peaks(frequencies, density), density=density.tolist()
        )
        for name, unit, signal, density in zip(record.names, record.units, signals, densities.real, strict=True)
    ]
    return Spectra(frequencies=frequencies.tolist(), channels=channels, warnings=record.warnings)


def _peaks(frequencies: Floats, density: Floats) -> list[float]:
    found, _ = scipy.signal.find_peaks(
        np.log10(density + 1e-300), prominence=PEAK_PROMINENCE, wlen=2 * (len(density) // 40) + 21
    )
    highest = found[np.argsort(-density[found])][:MOST_PEAKS]
    return [
        float(np.average(frequencies[peak - 1 : peak + 2], weights=density[peak - 1 : peak + 2])) for peak in highest
    ]
