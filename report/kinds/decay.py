"""Free decays: the modes in still air, and those of each run."""

from collections.abc import Iterator, Sequence
from math import degrees

import numpy as np

from ...analysis.results import (
    AmplitudeLevel,
    Analysis,
    DecayResult,
    FlutterResult,
    ModeResult,
    OfCase,
    RunResult,
    Twist,
)
from ...identification.repeats import Estimate, combine
from ..layout import ResultTable, grouped, plus_minus
from ..wording import verdict

TITLE = "Free decays"
FIGURES = {
    "stability": "Frequency and damping against wind. Points are single decays, and lines follow from the derivatives.",
    "twist": "The true angle of attack, which is the one that was set plus the mean twist.",
}
MODE_HEADINGS = "frequency [Hz]", "damping [%]"


def tables(analysis: Analysis) -> Iterator[ResultTable]:
    yield modes_table([(run.file, decay) for run in analysis.runs for decay in run.decays], "run")
    for configuration in dict.fromkeys(run.configuration for run in analysis.runs):
        own = Analysis(runs=[run for run in analysis.runs if run.configuration == configuration]).still_air_modes()
        title = ", ".join(filter(None, ("Still air", configuration)))
        yield ResultTable(title, ("mode", *MODE_HEADINGS, "decays"), list(_still_air(own)))


def describe(run: RunResult) -> str:
    return "; ".join(f"{m.motion} {m.frequency:.3f} Hz, {m.damping:.2%}" for decay in run.decays for m in decay.modes)


def modes_table(decays: Sequence[tuple[str, DecayResult]], heading: str) -> ResultTable:
    rows = []
    for label, decay in decays:
        lead = label, f"{decay.start:.2f}-{decay.start + decay.length:.2f}", f"{decay.r2:.3f}"
        rows += grouped(lead, ((mode.motion or str(n), *_mode_cells(mode)) for n, mode in enumerate(decay.modes, 1)))
    return ResultTable("Modes", (heading, "window [s]", "R²", "mode", *MODE_HEADINGS), rows, lists_runs=True)


def levels_table(title: str, decay: DecayResult) -> ResultTable:
    rows = []
    for number, mode in enumerate(decay.modes, 1):
        rows += grouped([mode.motion or str(number)], ((f"{x.amplitude:.3g}", *_mode_cells(x)) for x in mode.levels))
    return ResultTable(title, ("mode", "amplitude", *MODE_HEADINGS), rows)


def _mode_cells(mode: ModeResult | AmplitudeLevel) -> tuple[str, str]:
    return plus_minus(mode.frequency, mode.frequency_std), plus_minus(100 * mode.damping, 100 * mode.damping_std)


def _still_air(modes: list[ModeResult]) -> Iterator[Sequence[str]]:
    for motion in dict.fromkeys(mode.motion for mode in modes):
        own = [[(m.frequency, m.damping), (m.frequency_std, m.damping_std)] for m in modes if m.motion == motion]
        frequency, damping = np.array(combine([Estimate(*each) for each in np.array(own)])).T
        yield motion or "", plus_minus(*frequency), plus_minus(*100 * damping), str(len(own))


def flutter_table(cases: Sequence[tuple[OfCase, FlutterResult | None]], twists: Sequence[Twist] = ()) -> ResultTable:
    """One case needs no table."""
    rows: list[Sequence[str]] = []
    for case, flutter in cases if len(cases) > 1 else ():
        last = max((row for row in twists if row.case_key == case.case_key), key=lambda row: row.wind, default=None)
        twist = f"{degrees(last.twist):+.2f}° at {last.wind:.1f} m/s" if last else ""
        rows.append((case.case_name, verdict(flutter), twist)[: 3 if twists else 2])
    return ResultTable("Flutter, by case", ("case", "result", "mean twist")[: 3 if twists else 2], rows)
