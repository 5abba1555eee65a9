"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ...config.campaign import Reading

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Address = Annotated[
    str | None, typer.Option(help="The service's address. Default: WINDRIG_ADDRESS, or a local socket.")
]
RigFile = Annotated[Path, typer.Argument(metavar="RIG.toml", help="The rig's description.")]
Simulate = Annotated[bool, typer.Option("--simulate", help="Use the simulator in place of the hardware.")]
Preset = Annotated[str, typer.Option(help="decay, decay-loadcells, forced or forced-pressure.")]
StructureFile = Annotated[Path, typer.Argument(metavar="STRUCTURE.toml", help="A section, or a bridge by its modes.")]
SourceArgument = Annotated[Path, typer.Argument(metavar="DATA|campaign.toml", help="A folder of runs, or a campaign.")]
Rate = Annotated[float | None, typer.Option(help="Samples per second, in place of a time column.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal sign, . or , where the file leaves it open.")]
SheetName = Annotated[str | None, typer.Option("--sheet", help="The Excel sheet, TDMS group or MATLAB variable.")]


def parse_reading(rate: float | None, decimal: str | None, sheet: str | None) -> "Reading":
    from ...config.campaign import Reading
    from ...config.validation import validate

    return validate(Reading, {"rate": rate, "decimal": decimal, "sheet": sheet}, "The options")
