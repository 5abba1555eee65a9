"""Excel workbooks. A sheet is read as the text that it would be saved as."""

import warnings
from contextlib import closing
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

from ...common.errors import InputError, suggest
from ...config.campaign import Reading
from .table import MAX_COLUMNS, Table
from .text import from_lines

MAX_ROWS = 1_048_576
MOST_NOTES = 30  # rows of numbers on a sheet that describes a test


def read(path: Path, reading: Reading) -> Table:
    """The first sheet that holds a table, unless one is named. A few numbers before a record are only its notes."""
    from openpyxl import load_workbook

    with (
        path.open("rb") as file,
        warnings.catch_warnings(action="ignore"),
        closing(load_workbook(file, read_only=True, data_only=True)) as book,
    ):
        if reading.sheet and reading.sheet not in book.sheetnames:
            raise InputError(f"{path} has no sheet '{reading.sheet}'. {suggest(reading.sheet, book.sheetnames)}")
        sheets: list[Any] = [book[reading.sheet]] if reading.sheet else book.worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # some writers state them wrongly
        counts = [_rows_of_numbers(sheet) for sheet in sheets]
        least = MOST_NOTES if max(counts) > 5 * MOST_NOTES else 1
        filled = [sheet for sheet, count in zip(sheets, counts, strict=True) if count > least] or sheets
        rows = islice(filled[0].iter_rows(values_only=True), MAX_ROWS)
        lines = ["\t".join(map(_text, row[: MAX_COLUMNS + 1])).rstrip("\t") for row in rows]
    width = max((line.count("\t") for line in lines), default=0)
    lines = [line + "\t" * (width - line.count("\t")) for line in lines]
    table = from_lines(path, "Excel", [*lines, ""], reading.decimal)
    if len(filled) > 1 and "software" not in table.notes:
        table.warnings.append(
            f"{path}: the sheet '{filled[0].title}' is read. Choose another with --sheet, or under [reading]."
        )
    return table


def refuse_old(path: Path, reading: Reading) -> NoReturn:
    raise InputError(f"{path} is in Excel's old format. Save it as .xlsx.")


def _rows_of_numbers(sheet: Any) -> int:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(any(isinstance(cell, int | float) for cell in row) for row in rows)


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return str(cell.total_seconds())
    return "" if cell is None else " ".join(str(cell).split())
