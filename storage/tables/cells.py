"""What one cell of a text table holds."""

import csv
import math
import re
from collections.abc import Iterable
from functools import lru_cache

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", "inf", "-inf", "+inf"}
MISSING |= {sign + word for sign in ("", "+", "-") for word in ("fffffff", "ffffff", "over", "ovld", "overload")}
_CLOCK = re.compile(
    r"(?:[\d./-]{6,10}[ T]+)?(?:(\d{1,3}):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([ap]m)?(?:z|[+-]\d\d:?\d\d)?", re.I
)
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+|[1-9]\d{{0,2}}(?:{groups}))(?:[eEdD][+-]?\d+)?", re.ASCII
    )
    for mark, groups in {".": r"(?:[,'’]\d{3})+(?:\.\d+)?", ",": r"(?:[.'’]\d{3})+,\d+"}.items()
}
_PLAIN = {".": str.maketrans("dD", "ee", ",'’"), ",": str.maketrans("dD,", "ee.", ".'’")}


def split(line: str, separator: str | None) -> list[str]:
    """Without the empty cells at its end. No separator means runs of spaces."""
    if separator is None:
        cells = re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split()
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def value(cell: str, decimal: str) -> float | None:
    """A number, NaN for a missing one, the seconds of a clock time, or None for text."""
    if _NUMBER[decimal].fullmatch(cell):
        return number if math.isfinite(number := float(cell.translate(_PLAIN[decimal]))) else math.nan
    if cell.lower() in MISSING:
        return math.nan
    if clock := _CLOCK.fullmatch(cell):
        hours = int(clock[1] or 0) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1] or 0)
        return 3600 * hours + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return None


@lru_cache(maxsize=1024)
def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell) or _CLOCK.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> tuple[str | None, str]:
    """As the first cell that can be read in one way only says. None if all are like 1,234, which is then given."""
    doubtful = ""
    for cell in cells:
        fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        if len(fits) == 1:
            return fits[0], ""
        doubtful = doubtful or (cell if fits and "," in cell else "")
    return (None, doubtful) if doubtful else (".", "")
