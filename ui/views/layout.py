"""How tables look in a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from ...report.layout import TEXT_HEADINGS, ResultTable
from .console import out


def new_table(title: str, *headings: str, rows: Iterable[Sequence[str]] = ()) -> Table:
    table = Table(title=title, title_justify="left", box=box.HORIZONTALS, pad_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(heading, justify="left" if heading in TEXT_HEADINGS else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def print_tables(tables: Iterable[ResultTable]) -> None:
    for table in (table for table in tables if table.rows and not table.is_detail):
        out().print(new_table(table.title, *table.headings, rows=table.rows))
