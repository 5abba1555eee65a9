"""Forced tests: the motion that each run really had."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import degrees

from ...analysis.results import Analysis, RunResult
from ...config.quantities import shown
from ..layout import ResultTable

TITLE = "Forced tests"
FIGURES = {"taps": "Each tap's share of the damping derivative, and its pressure's amplitude and phase."}


def tables(analysis: Analysis) -> Iterator[ResultTable]:
    rows: list[Sequence[str]] = [
        (
            run.file,
            f.motion,
            f"{f.frequency:.4f}",
            shown(f.motion, f.amplitude),
            f"{f.distortion[f.motion]:.1%}",
            f.loads,
        )
        for run in analysis.runs
        if (f := run.forced)
    ]
    headings = "run", "motion", "frequency [Hz]", "amplitude", "harmonics", "loads"
    yield ResultTable("Forced motion", headings, rows, lists_runs=True)
    for (wind, velocity, motion), taps in groupby(
        analysis.tap_shares, lambda row: (row.wind, row.reduced_velocity, row.motion)
    ):
        first, *_ = own = list(taps)
        rows = [
            (
                row.tap,
                f"{row.x:.3f}",
                f"{row.z:.3f}",
                f"{row.cp_amplitude:.3f}",
                f"{degrees(row.phase):.0f}",
                *(f"{share:.4f}" for share in row.shares.values()),
            )
            for row in own
        ]
        title = f"Taps in {motion} at {wind:.2f} m/s, U/(fB) = {velocity:.2f}" + (
            f", {first.case_name}" if analysis.has_cases else ""
        )
        yield ResultTable(
            title, ("name", "x [m]", "z [m]", "Cp", "lead [°]", *first.shares), rows, lists_runs=True, is_detail=True
        )


def describe(run: RunResult) -> str:
    return f"{run.forced.motion} at {run.forced.frequency:.3f} Hz" if run.forced else ""
