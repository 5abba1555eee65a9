"""Calibrations. Each is guided by the running service, or reads its measurements from a file."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..views.console import err, out, print_json, print_warnings
from .options import Address, Json, RigFile

if TYPE_CHECKING:
    from ...calibration.calibrator import Calibrator
    from ...calibration.rig_file import Calibration

app = typer.Typer(
    name="calibrate", no_args_is_help=True, rich_markup_mode=None, help="Measure what the rig file should say."
)

Write = Annotated[bool, typer.Option("--write", help="Update the rig file.")]
Numbers = list[float] | None


def _from(help: str) -> Any:
    return typer.Option("--from", help=f"In place of a guided recording: {help}")


@app.command()
def directions(
    rig_file: RigFile,
    table: Annotated[Path | None, _from("raw readings by channel, at rest, pushed down and nose up.")] = None,
    write: Write = False,
    address: Address = None,
    json: Json = False,
) -> None:
    """Push the model down, then nose up, and have wrong signs and swapped cables named."""
    _finish(_calibrator(rig_file, table, address).directions(), rig_file, write, json)


@app.command()
def mass(
    rig_file: RigFile,
    added: Annotated[Numbers, typer.Option(help="A mass to add, in kg. Repeat it.")] = None,
    radius: Annotated[float, typer.Option(help="m from the pitch axis to the added masses.")] = 0.0,
    spacing: Annotated[float | None, typer.Option(help="m between front and back springs, for a cross-check.")] = None,
    table: Annotated[Path | None, _from("added_mass, radius, heave_frequency, pitch_frequency.")] = None,
    write: Write = False,
    address: Address = None,
    json: Json = False,
) -> None:
    """Find the mass and the inertia from decays with added masses."""
    _finish(_calibrator(rig_file, table, address).mass(added or [], radius, spacing), rig_file, write, json)


@app.command()
def balance(
    rig_file: RigFile,
    load: Annotated[
        list[str] | None, typer.Option(metavar="LIFT,MOMENT,DRAG[,Y]", help="A load case. Repeat it.")
    ] = None,
    table: Annotated[Path | None, _from("lift, moment, drag, and each channel's raw reading.")] = None,
    write: Write = False,
    address: Address = None,
    json: Json = False,
) -> None:
    """Find the balances' matrices from known loads."""
    _finish(_calibrator(rig_file, table, address).balance(load or []), rig_file, write, json)


@app.command()
def sensor(
    rig_file: RigFile,
    name: Annotated[str, typer.Argument(help="A channel, or a scanner.")],
    at: Annotated[Numbers, typer.Option(help="A known value, in SI. Repeat it. 0 alone only zeroes.")] = None,
    table: Annotated[Path | None, _from("reference, in SI, and each channel's raw reading.")] = None,
    write: Write = False,
    address: Address = None,
    json: Json = False,
) -> None:
    """Find the gain and the offset of a sensor, or the gains of a bank of transducers."""
    _finish(_calibrator(rig_file, table, address).sensor(name, at or []), rig_file, write, json)


@app.command()
def tube(
    rig_file: RigFile,
    scanner: Annotated[str, typer.Argument(help="The scanner whose tubes are all like this one.")],
    reference: Annotated[str, typer.Option(help="The column or channel without a tube.")] = "reference",
    behind: Annotated[str, typer.Option(help="The column or channel behind the tube.")] = "tube",
    record: Annotated[Path | None, _from("a record or a run with both pressures.")] = None,
    write: Write = False,
    address: Address = None,
    json: Json = False,
) -> None:
    """Measure a tube's transfer function against a reference transducer."""
    _finish(_calibrator(rig_file, record, address).tube(scanner, reference, behind), rig_file, write, json)


@app.command()
def tunnel(
    rig_file: RigFile,
    at: Annotated[Numbers, typer.Option(help="A speed that the tunnel shows. Repeat it.")] = None,
    table: Annotated[Path | None, _from("the speeds tunnel and model.")] = None,
    write: Write = False,
    address: Address = None,
    json: Json = False,
) -> None:
    """Find the factor from the tunnel's speed to that at the model."""
    _finish(_calibrator(rig_file, table, address).tunnel(at or []), rig_file, write, json)


@app.command()
def delay(
    rig_file: RigFile,
    data: Annotated[Path | None, _from("a folder with forced runs in still air.")] = None,
    write: Write = False,
    address: Address = None,
    json: Json = False,
) -> None:
    """Find the delay that is left between the motion and the loads."""
    _finish(_calibrator(rig_file, data, address).delay(), rig_file, write, json)


def _calibrator(rig_file: Path, source: Path | None, address: str | None) -> "Calibrator":
    from ...calibration.calibrator import Calibrator
    from ..views.progress import guided

    return Calibrator(rig_file, source, partial(guided, address))


def _finish(calibration: "Calibration", rig_file: Path, write: bool, json: bool) -> None:
    from ...calibration.rig_file import update
    from ..views.setup import calibration_table

    if write:
        update(rig_file, calibration)
    if json:
        print_json({**calibration.model_dump(), "written": write})
    else:
        if calibration.changes:
            out().print(calibration_table(calibration))
        out().print("\n".join(calibration.notes))
    print_warnings(calibration.warnings)
    if calibration.changes:
        err().print(f"Updated {rig_file}. Restart the service." if write else f"Add --write to update {rig_file}.")
