"""Forced tests: the motion that each run really had."""

from collections.abc import Iterator, Sequence

from ...analysis.results import Analysis, RunResult
from ...config.quantities import shown
from ..layout import ResultTable

TITLE = "Forced tests"
FIGURES: dict[str, str] = {}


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


def describe(run: RunResult) -> str:
    return f"{run.forced.motion} at {run.forced.frequency:.3f} Hz" if run.forced else ""
