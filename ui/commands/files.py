"""Look into other programs' files, and write files for them."""

from pathlib import Path
from typing import Annotated

import typer

from ...common.errors import InputError, suggest
from ..views.console import err, out, print_json, print_warnings
from .analysing import Analyser
from .options import Decimal, Json, Rate, SheetName, TimeColumn, parse_reading, with_options


def inspect(
    file: Annotated[Path, typer.Argument(help="A record in any format, a folder of them, or a run.")],
    rate: Rate = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
    time: TimeColumn = None,
    json: Json = False,
) -> None:
    """Show what a file holds, and a campaign to start from."""
    from ...analysis.inspection import inspect
    from ..views.tables import inspection_table

    found = inspect(file, parse_reading(rate, decimal, sheet, time))
    if json:
        print_json(found)
    else:
        out().print(inspection_table(found))
        out().print("; ".join(f"{name}: {text}" for name, text in found.notes.items()), style="dim")
        if found.campaign:
            out().print(f"# Save this as campaign.toml, beside the file.\n{found.campaign}")
    print_warnings(found.warnings)


@with_options(Analyser)
def export(
    source: Annotated[Path, typer.Argument(metavar="RUN.h5|DATA|campaign.toml", help="One run's samples, or results.")],
    target: Annotated[Path, typer.Option("--out", help="A .csv, .xlsx or .mat file.")],
    analyser: Analyser,
    table: Annotated[str | None, typer.Option(help="Only this table, such as derivatives, static or modes.")] = None,
    json: Json = False,
) -> None:
    """Write a run or the results as CSV, Excel or MATLAB."""
    from ...analysis.sheets import analysis_notes, analysis_sheets, run_notes, run_sheet
    from ...storage.export import export, require_format
    from ...storage.runs import is_a_run, open_run

    require_format(target)
    rig = analyser.rig
    if is_a_run(source) and not table:
        with open_run(source, rig) as run:
            sheets, notes = [run_sheet(run)], run_notes(run, source)
    else:
        analysis = analyser(source)
        print_warnings(analysis.warnings)
        found, notes = analysis_sheets(analysis), analysis_notes(analysis, source)
        if not (sheets := [sheet for sheet in found if table in (None, sheet.name)]):
            raise InputError(
                f"{source} gives no table '{table or 'at all'}'. {suggest(table or '', [s.name for s in found])}"
            )
    export(target, sheets, notes | ({"calibration": Path(rig).name} if rig else {}))
    names = [sheet.name for sheet in sheets[: 1 if target.suffix.lower() == ".csv" else None]]
    print_json({"file": str(target), "tables": names}) if json else err().print(f"Wrote {target}: {', '.join(names)}.")
