"""Before the first run: the model's scale, and the tunnel's flow."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...common.errors import InputError
from ..views.console import out, print_json, print_warnings
from .analysing import Analyser
from .options import Address, Decimal, Json, Rate, StructureFile, parse_reading


def _number(help: str) -> Any:
    return typer.Option(help=help)


def scale(
    structure_file: StructureFile,
    length: Annotated[str, typer.Option(help="The length scale, such as 1/50.")],
    heave_frequency: Annotated[float | None, _number("Hz of the model. Default: Froude's law.")] = None,
    span: Annotated[float | None, _number("m of the model, for its total mass and its springs.")] = None,
    springs: Annotated[int, _number("How many springs carry the model.")] = 4,
    depth: Annotated[float | None, _number("m of the bridge, for the blockage.")] = None,
    tunnel_height: Annotated[float | None, _number("m, for the blockage.")] = None,
    design_wind: Annotated[float | None, _number("m/s at the bridge, which the test must reach.")] = None,
    top_speed: Annotated[float | None, _number("m/s of the tunnel.")] = None,
    density: Annotated[float | None, _number("kg/m³ in the tunnel. Default: as at the bridge.")] = None,
    runs: Annotated[
        Path | None, typer.Option(help="Runs or a campaign, to compare, and to show at full scale.")
    ] = None,
    json: Json = False,
) -> None:
    """Work out the section model for a bridge."""
    from ...analysis.scaling import ScalingRequirements, scaled_model
    from ...config.structure import Structure
    from ...config.validation import load, validate
    from ..views.setup import scale_tables

    given = {"heave_frequency": heave_frequency, "span": span, "springs": springs, "depth": depth, "density": density}
    given |= {"tunnel_height": tunnel_height, "design_wind": design_wind, "top_speed": top_speed}
    model = scaled_model(
        load(Structure, structure_file),
        validate(ScalingRequirements, {"length": _ratio(length), **given}, "The options"),
    )
    if runs:
        from ...analysis.scaling import with_measurements

        model = with_measurements(model, Analyser()(runs))
    print_json(model) if json else out().print(*scale_tables(model))
    print_warnings(model.warnings)


def flow(
    files: Annotated[
        list[Path] | None, typer.Argument(help="Velocity records or runs, or a table of z or y, and speed.")
    ] = None,
    column: Annotated[list[str] | None, typer.Option(help="Use this column. Repeat it. Default: all.")] = None,
    z: Annotated[list[float] | None, typer.Option("--z", help="Each probe's height in m, in order.")] = None,
    y: Annotated[list[float] | None, typer.Option("--y", help="Each probe's spanwise place in m, in order.")] = None,
    wind: Annotated[float | None, _number("In place of files: have the service record this wind.")] = None,
    duration: Annotated[float, _number("Seconds of that recording.")] = 60.0,
    picture: Annotated[
        Path | None, typer.Option("--out", help="Save the spectra and the profile as .png or .pdf.")
    ] = None,
    rate: Rate = None,
    decimal: Decimal = None,
    address: Address = None,
    json: Json = False,
) -> None:
    """Describe the turbulence, the profile and the uniformity of the flow."""
    from ...analysis.flow import describe_flow
    from ..views.progress import guided
    from ..views.setup import flow_lines, flow_table

    if bool(files) == bool(wind):
        raise InputError("Give velocity records, or else a --wind above 0 for a live recording.")
    if not files:
        with guided(address) as live:
            files = [live.file(wind=wind, duration=duration)]
    found = describe_flow(files, parse_reading(rate, decimal, None), column or (), z or (), y or ())
    if picture:
        from ...report.figures import flow_figure, save

        save(flow_figure(found), picture)
    print_json(found) if json else out().print(flow_table(found), "\n".join(flow_lines(found)))
    print_warnings(found.warnings)


def _ratio(text: str) -> float:
    model, _, bridge = text.replace(":", "/").partition("/")
    try:
        return float(model) / float(bridge or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"'{text}' is no length scale. Write it like 1/50 or 0.02.") from None
