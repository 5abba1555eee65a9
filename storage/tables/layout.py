"""Where in a text the numbers are, and what their columns are called."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .cells import MISSING, is_number, split
from .units import is_unit, split_heading

SEPARATORS = ("\t", ";", "|", ",", None)
SAMPLED, PREAMBLE = 60, 1000
ALL_ONES = str.maketrans("023456789", "1" * 9)
COMMENT = re.compile(r"\s*\"?(#|%|//|!)+\s*")
SHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])[\t;, ]")


class Layout(NamedTuple):
    """Lines count from 0. Only the `numeric` columns must hold numbers."""

    separator: str | None
    first: int
    headings: list[tuple[str, str]]
    numeric: list[int]


def has_content(line: str) -> bool:
    start = line[:1]
    return start.isdigit() or (bool(line.strip(' \t;,|"')) and not COMMENT.match(line)) or bool(SHEET_ERROR.match(line))


def find_layout(lines: Sequence[str], decimal: str | None) -> Layout | None:
    sample = [line.translate(ALL_ONES) for line in sampled(lines)]  # so that `is_number` has seen most cells before
    is_one_column = decimal != "." and _could_be_one_column(sample)
    separator = None if is_one_column else max(SEPARATORS, key=lambda mark: _share_of_numbers(sample, mark))
    rows = [cells for line in sample if _is_mostly_numbers(cells := split(line, separator))]
    if not rows:
        return None
    rows = rows[len(rows) // 3 :]  # past any numbers among the titles
    slow = (split(line, separator) for line in lines[len(lines) // 2 :][:SAMPLED] if has_content(line))
    widest = max((cells for cells in slow if all(map(is_number, cells))), key=len, default=[])
    numeric = _numeric_columns([*rows, widest])  # a slow channel fills few rows, which the sample may have missed
    first = _first_row(lines, separator, numeric, Counter(map(len, rows)).most_common(1)[0][0])
    headings = _headings(lines[:first], separator, max(numeric) + 1, max(map(len, rows)))
    return Layout(separator, first, headings or [("", "")] * (max(numeric) + 1), numeric)


def sampled(lines: Sequence[str]) -> list[str]:
    return [line for line in lines[:: max(1, len(lines) // SAMPLED)] if has_content(line)] or [
        line for line in lines[:PREAMBLE] if has_content(line)
    ]


def _share_of_numbers(sample: list[str], separator: str | None) -> float:
    if separator and not any(separator in line for line in sample[len(sample) // 2 :]):
        return -1
    if not (rows := [cells for line in sample if any(map(is_number, cells := split(line, separator)))]):
        return -1
    share = sum(sum(is_number(cell) or not cell for cell in cells) / len(cells) for cells in rows) / len(sample)
    return share if separator else share - 0.01  # spaces also cut a name such as 'AI 1' into a number


def _could_be_one_column(sample: list[str]) -> bool:
    """Of decimal commas. Two columns of whole numbers look the same, unless their heading has a comma."""
    numbers = [line for line in sample if re.fullmatch(r"\s*[+-]?\d+(,\d+([eE][+-]?\d+)?)?\s*", line)]
    return len(numbers) >= max(1, len(sample) - 1) and (sample[0] in numbers or "," not in sample[0])


def _is_mostly_numbers(cells: list[str]) -> bool:
    numbers = sum(map(is_number, cells))
    return numbers > 0 and 3 * numbers >= sum(cell.lower() not in MISSING for cell in cells)


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    columns = [[cells[n] for cells in rows if n < len(cells)] for n in range(max(map(len, rows)))]
    texts = [sum(not is_number(cell) and cell.lower() not in MISSING for cell in column) for column in columns]
    return [n for n, column in enumerate(columns) if texts[n] <= sum(map(is_number, column))] or [0]


def _first_row(lines: Sequence[str], separator: str | None, numeric: list[int], width: int) -> int:
    """Up to three lines of numbers belong to the titles, if a row of names follows them."""
    first, count, has_names = None, 0, False
    for index, line in enumerate(lines[:PREAMBLE]):
        cells = split(line, separator) if has_content(line) else []
        own = [cells[n] for n in numeric if n < len(cells) and cells[n].lower() not in MISSING]
        is_row = own and (is_number(own[0]) or has_names) and 2 * sum(map(is_number, own)) >= len(own)
        if is_row or (own and first is not None and is_number(own[0])):
            first, count = index if first is None else first, count + 1
            if count > 3:
                break
        elif len(cells) >= width and not any(map(is_number, cells)):
            first, count, has_names = None, 0, width > 2
    return len(lines) if first is None else first


def _headings(above: Sequence[str], separator: str | None, least: int, most: int) -> list[tuple[str, str]]:
    """The nearest row of names, which may be a comment, and a row of units below it."""
    units: list[str] = []
    lines = [line for line in above if re.search(r"[^\W_]|°", line)][-20:]
    lines.sort(key=has_content)
    for line in reversed(lines):
        cells = _heading_cells(line[match.end() :] if (match := COMMENT.match(line)) else line, separator, least)
        if (
            not units
            and line is not lines[0]
            and cells
            and 2 * sum(map(is_unit, cells)) > len(cells)
            and _is_unit_row(cells)
        ):
            units = [cell.strip("[]() ") for cell in cells]
        elif len(cells) >= least and (separator or len(cells) <= most) and 2 * sum(map(bool, cells)) >= len(cells):
            named = map(split_heading, cells)
            return [(name, unit or [*units, *[""] * len(cells)][n]) for n, (name, unit) in enumerate(named)]
        elif (
            separator and len(cells) > 1 and has_content(line) and line is lines[-1] and not any(map(is_number, cells))
        ):
            return [split_heading(cell) for cell in cells]  # too few, which the rows will show
    return []


def _is_unit_row(cells: list[str]) -> bool:
    return not any(split_heading(cell)[1] for cell in cells)


def _heading_cells(line: str, separator: str | None, width: int) -> list[str]:
    if separator:
        return split(line, separator)
    words = re.findall(r'"[^"]*"|\[[^\]]*\]|\([^)]*\)|[^\s\[(]+(?:\s*\[[^\]]*\]|\s*\([^)]*\))?', line)
    phrases = re.split(r"\s{2,}|\t", line.strip())
    return [cell.strip('"') for cell in (phrases if len(phrases) == width else words)]
