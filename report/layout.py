"""How numbers look, and the form of a table that a terminal and the report both show."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple


def plus_minus(value: float, std: float) -> str:
    """As many digits as the std's first two."""
    digits = min(6, max(0, 1 - math.floor(math.log10(std)))) if 0 < std < math.inf else 4
    return f"{value:.{digits}f} ± {std:.{digits}f}"


TEXT_HEADINGS = {
    "run",
    "mode",
    "name",
    "channel",
    "input",
    "unit",
    "motion",
    "load",
    "test",
    "settings",
    "note",
    "outcome",
}


class ResultTable(NamedTuple):
    """A table that has a row for each run goes at the report's end."""

    title: str
    headings: Sequence[str]
    rows: list[Sequence[str]]
    lists_runs: bool = False


def grouped(lead: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[Sequence[str]]:
    """Only the first of the rows shows the leading cells that they share."""
    for index, row in enumerate(rows):
        yield *(("",) * len(lead) if index else lead), *row
