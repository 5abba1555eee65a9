"""What the terminal and the report ask of each kind of test."""

from collections.abc import Iterator
from typing import Protocol

from ...analysis.results import Analysis, RunResult
from ...config.steps import modules_of_kinds
from ..layout import ResultTable


class TestSection(Protocol):
    """A module with these names. `FIGURES` has the caption of each function in `report.figures`, by its name."""

    TITLE: str
    FIGURES: dict[str, str]

    def tables(self, analysis: Analysis) -> Iterator[ResultTable]: ...
    def describe(self, run: RunResult) -> str: ...


SECTIONS: dict[str, TestSection] = modules_of_kinds("windrig.report.kinds")


def describe_run(run: RunResult) -> str:
    """What it gave, in a line."""
    return (run.test and SECTIONS[run.test].describe(run)) or run.problem or "stored"


def result_tables(analysis: Analysis) -> list[ResultTable]:
    return [table for section in SECTIONS.values() for table in section.tables(analysis)]
