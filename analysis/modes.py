"""The modes in any one record, without a rig and without units."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..common.arrays import Floats
from ..common.errors import IdentificationError, InputError, suggest
from ..config.campaign import Reading
from ..identification.decay import Decay, envelopes, find_decays, identify_decay, method_named
from ..identification.derivatives import MOTIONS
from ..identification.signals import checked_signals
from ..storage.runs import is_a_run, open_run
from ..storage.tables import read_table
from .decays.measuring import summarise_decay
from .results import DecayResult

NO_DECAY_R2 = 0.8  # real decays in wind stay above it


def find_modes(
    path: Path, method: str, reading: Reading, columns: Sequence[str], start: float | None, length: float | None
) -> tuple[list[DecayResult], list[str]]:
    """With a length, exactly that window is fitted. Otherwise the decays from `start` on are found. Warnings follow."""
    method_named(method)
    signals, rate, notes = _read(path, reading, columns)
    try:
        signals = checked_signals(signals, rate)
        duration = signals.shape[1] / rate
        if not (0 <= (start or 0) < duration and 0 <= (length or 0) <= duration - (start or 0) + 1 / rate):
            raise InputError(f"The window is not within its {duration:g} s. Change --start or --length.")
        skipped = round((start or 0) * rate)
        if length is None:
            decays = find_decays(signals, rate, method, skipped)
        else:
            window = slice(skipped, min(skipped + round(length * rate), signals.shape[1]))
            decays = [Decay(window, identify_decay(signals[:, window], rate, method))]
    except InputError as error:
        raise IdentificationError(f"{path}: {error}") from None
    results = [
        summarise_decay(
            decay, rate, envelopes(signals[:, decay.window], rate, decay.fit.poles, _strongest_channels(decay))
        )
        for decay in decays
    ]
    warnings = [
        f"At {result.start:.2f} s: {w}"
        for result, decay in zip(results, decays, strict=True)
        for w in decay.fit.warnings
    ]
    warnings += [
        f"At {r.start:.2f} s: the modes fit poorly (R² = {r.r2:.2f}). It may be no free decay."
        for r in results
        if r.r2 < NO_DECAY_R2
    ]
    return results, notes + warnings


def _strongest_channels(decay: Decay) -> list[int]:
    """For each mode, the channel of which it makes the largest share."""
    sizes = abs(decay.fit.amplitudes)
    return np.argmax(sizes / np.maximum(np.linalg.norm(sizes, axis=1, keepdims=True), 1e-300), axis=0).tolist()


def _read(path: Path, reading: Reading, chosen: Sequence[str]) -> tuple[Floats, float, list[str]]:
    """The columns that are chosen, or named as motions, or else all the longest but the time."""
    if is_a_run(path):
        with open_run(path) as run:
            for name in (name for name in chosen if name not in run):
                raise InputError(f"{path} has no channel '{name}'. {suggest(name, run)}")
            return np.array([run[name] for name in chosen or MOTIONS if name in run]), run.rate, []
    table = read_table(path, reading)
    if not table.channels:
        raise InputError(f"{path} holds nothing but the time. Add a column per channel.")
    motions, longest = [table[name] for name in MOTIONS if name in table], max(len(c.values) for c in table.channels)
    columns = [table[int(name) if name.isdecimal() and name not in table else name] for name in chosen]
    columns = columns or (motions if len(motions) > 1 else [c for c in table.channels if len(c.values) == longest])
    return table.samples(columns), reading.rate or table.rate(columns[0]), table.warnings
