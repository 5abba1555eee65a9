"""Write sheets of results as CSV, Excel or MATLAB files, which `read_table` reads back."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..common.errors import InputError
from ..common.files import replacing
from .tables.excel import MAX_ROWS


class SheetColumn(NamedTuple):
    name: str
    unit: str
    values: Any  # numbers, with NaN for none, or text

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


class Sheet(NamedTuple):
    name: str
    fields: list[SheetColumn]


def require_format(path: Path) -> None:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"windrig cannot write '{path.name}'. End its name with {', '.join(WRITERS)}.")


def export(path: Path, sheets: Sequence[Sheet], notes: dict[str, str]) -> None:
    """A CSV file holds the first sheet. The file appears whole, or not at all."""
    require_format(path)
    with replacing(path) as scratch:
        WRITERS[path.suffix.lower()](scratch, sheets, {key: _printable(text) for key, text in notes.items()})


def _write_csv(path: Path, sheets: Sequence[Sheet], notes: dict[str, str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"# {key}: {_no_formula(text)}\n" for key, text in notes.items())
        rows = ([_no_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in _rows(sheets[0]))
        csv.writer(file, lineterminator="\n").writerows(rows)


def _write_excel(path: Path, sheets: Sequence[Sheet], notes: dict[str, str]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def as_text(text: str) -> Any:
        cell = WriteOnlyCell(page, text)
        cell.data_type = "s"
        return cell

    if len(sheets[0].fields[0].values) + len(notes) >= MAX_ROWS:
        raise InputError(f"Excel holds at most {MAX_ROWS:,} rows. Export to .mat or .csv.")
    book = Workbook(write_only=True)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        for row in [[f"# {key}: {text}"] for key, text in notes.items()]:
            page.append(row)
        for row in _rows(sheet):
            page.append([as_text(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(path)


def _write_matlab(path: Path, sheets: Sequence[Sheet], notes: dict[str, str]) -> None:
    """The first sheet's columns are variables, and each other sheet is an array of structs."""

    def named(text: str) -> str:
        return re.sub(r"\W", "_", text, flags=re.ASCII)[:63]

    first, *others = sheets
    content: dict[str, Any] = {
        named(field.name): np.array(
            field.values, object if any(isinstance(cell, str) for cell in field.values) else float
        )
        for field in first.fields
    }
    for sheet in others:
        kinds = [(named(f"{field.name} {field.unit}".strip()), object) for field in sheet.fields]
        content[named(sheet.name)] = np.array([*zip(*(field.values for field in sheet.fields), strict=True)], kinds)
    content |= {
        "units": {named(f.name): f.unit or "-" for f in first.fields},
        "notes": {named(k): v for k, v in notes.items()},
    }
    scipy.io.savemat(path, content, appendmat=False, long_field_names=True, oned_as="column")


WRITERS = {".csv": _write_csv, ".xlsx": _write_excel, ".mat": _write_matlab}


def _rows(sheet: Sheet) -> Iterator[list[Any]]:
    yield [field.heading for field in sheet.fields]
    for row in zip(*(field.values for field in sheet.fields), strict=True):
        yield [_printable(cell) if isinstance(cell, str) else None if math.isnan(cell) else float(cell) for cell in row]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _no_formula(text: str) -> str:
    """A spreadsheet may split at a comma or at a semicolon, and takes a cell that begins so for a formula."""
    return re.sub(r'(^|[,;])([\s"]*[=+@-])', r"\1'\2", text)
