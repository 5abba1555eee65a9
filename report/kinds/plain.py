"""Plain recordings, which have no results of their own."""

from collections.abc import Iterator

from ...analysis.results import Analysis, RunResult
from ..layout import ResultTable

TITLE = "Plain recordings"
FIGURES: dict[str, str] = {}


def tables(analysis: Analysis) -> Iterator[ResultTable]:
    return iter(())


def describe(run: RunResult) -> str:
    return ""
