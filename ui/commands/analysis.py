"""Analyse runs, and records that were made elsewhere."""

from pathlib import Path
from typing import Annotated

import typer

from ..views.console import print_json, print_warnings
from .analysing import Analyser
from .options import Decimal, Json, Rate, SheetName, SourceArgument, parse_reading, with_options


def modes(
    file: Annotated[Path, typer.Argument(help="A record in any format, or a run.")],
    rate: Rate = None,
    start: Annotated[float | None, typer.Option(help="Seconds from the first sample.")] = None,
    length: Annotated[float | None, typer.Option(help="Fit exactly this many seconds.")] = None,
    method: Annotated[str, typer.Option(help="auto, lsq, itd, mitd, cbhm or muls.")] = "auto",
    levels: Annotated[bool, typer.Option("--levels", help="Show frequency and damping against amplitude.")] = False,
    column: Annotated[list[str] | None, typer.Option(help="Use this column, by name or number. Repeat it.")] = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
    json: Json = False,
) -> None:
    """Find the decays in a record, and their frequencies and damping."""
    from ...analysis.modes import find_modes
    from ...report.kinds import levels_table, modes_table
    from ..views.layout import print_tables

    decays, warnings = find_modes(file, method, parse_reading(rate, decimal, sheet), column or (), start, length)
    if json:
        print_json({"decays": [decay.model_dump() for decay in decays], "warnings": warnings})
    else:
        numbered = [(str(number), decay) for number, decay in enumerate(decays, 1)]
        print_tables([modes_table(numbered, "decay")])
        print_tables(levels_table(f"Decay {number} against amplitude", decay) for number, decay in numbered if levels)
    print_warnings(warnings)


@with_options(Analyser)
def analyse(source: SourceArgument, analyser: Analyser, json: Json = False) -> None:
    """Identify the flutter derivatives and static coefficients of every step."""
    from ..views.tables import print_analysis

    analysis = analyser(source)
    if json:
        print_json(analysis)
    print_analysis(analysis, warnings_only=json)
